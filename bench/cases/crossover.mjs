// Where Laguerre marching overtakes leapfrog, and whether "auto" knows: a second-order disc with ever finer detail.
import { check, circle, gaussian, maxwell, pointSource, probe } from "fieldloom";
import { C, HERTZ, table, timedSolve } from "../support.mjs";

const rows = [];
for (const radius of [0, 0.05, 0.02, 0.005]) {
  const problem = (time) =>
    maxwell({
      polarization: "tm",
      domain: circle([0, 0], 1),
      objects: radius ? [{ ...circle([0, 0], radius), material: "pec" }] : [],
      sources: [pointSource({ at: [0.6, 0.2], waveform: gaussian({ frequency: 4 * HERTZ, width: 2 / C }) })],
      monitors: [probe("p", { at: [-0.3, 0.5] })],
      duration: 30 / C,
      solver: { order: 2, time },
    });
  const [leapfrog, laguerre] = [await timedSolve(problem("leapfrog")), await timedSolve(problem("laguerre"))];
  rows.push({
    "wire radius": radius ? String(radius) : "none",
    "steps / orders": leapfrog.result.solver.steps / laguerre.result.solver.steps,
    leapfrog: leapfrog.seconds,
    Laguerre: laguerre.seconds,
    "leapfrog / Laguerre": leapfrog.seconds / laguerre.seconds,
    auto: (await check(problem("auto"))).solver.time,
  });
}
table("Leapfrog beside Laguerre, order 2, one thread (seconds)", rows);
