// A rod of radius 0.5 and permittivity 4 in open space: Ez per unit current at wavenumber 4.
import { box, circle, gaussian, maxwell, pointSource, spectrum } from "fieldloom";
import { C, HERTZ, table, timedCommand, timedPeer } from "../support.mjs";

/** Green's function from the cylinder series, for exp(jωt). */
const EXACT = [0.026318, 0.081699];

/** @type {(green: number[]) => number} */
const error = ([re, im]) => Math.hypot(re - EXACT[0], im - EXACT[1]) / Math.hypot(...EXACT);

const problem = maxwell({
  polarization: "tm",
  domain: box([-1.2, -1.2], [1.2, 1.2]),
  boundary: "open",
  objects: [{ ...circle([0, 0], 0.5), material: { epsilon: 4 } }],
  sources: [pointSource({ at: [-0.9, 0.1], waveform: gaussian({ frequency: 4 * HERTZ, width: 2 / C }) })],
  monitors: [spectrum("field", { at: [0.85, 0.3], frequencies: [4 * HERTZ] })],
  duration: 60 / C,
});

const rows = [];
for (const spacing of [0.12, 0.08, undefined, 0.03]) {
  const { seconds, summary, read } = await timedCommand({ ...problem, solver: { spacing } });
  const [re, im] = read("field.csv")
    .split("\n")[1]
    .split(",")
    .slice(4)
    .map((cell) => Number(cell) / (4 * C * 1.25663706212e-6));
  const setting = spacing ? `spacing ${spacing}` : "no solver key";
  rows.push({
    solver: "fieldloom",
    setting,
    error: error([-im, re]),
    process: seconds,
    solve: summary.seconds.setup + summary.seconds.solve,
  });
}
for (const resolution of [20, 40, 80, 120]) {
  const { seconds, value } = await timedPeer("meep_rod.py", resolution);
  rows.push({
    solver: "Meep",
    setting: `${resolution} cells per unit`,
    error: error(value.green),
    process: seconds,
    solve: value.seconds,
  });
}
table("Dielectric rod in open space, one thread (seconds)", rows);
