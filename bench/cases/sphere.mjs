// The lowest resonance of a metal sphere of unit radius.
import { gaussian, maxwell, pointSource, resonances, sphere } from "fieldloom";
import { C, HERTZ, table, timedCommand, timedPeer } from "../support.mjs";

/** @type {(found: number[]) => number} */
const error = (found) => Math.min(...found.map((k) => Math.abs(k / 2.74370727 - 1)));

const problem = maxwell({
  domain: sphere([0, 0, 0], 1),
  sources: [
    pointSource({
      at: [0.34, 0.18, -0.24],
      direction: "z",
      waveform: gaussian({ frequency: 2.75 * HERTZ, width: 2 / C }),
    }),
  ],
  monitors: [resonances("modes", { at: [-0.22, 0.4, 0.16], band: [2.05 * HERTZ, 3.45 * HERTZ] })],
  duration: 40 / C,
});

const rows = [];
for (const solver of [{ spacing: 0.25 }, {}, { spacing: 0.09 }, { order: 2, spacing: 0.135 }]) {
  const { seconds, summary } = await timedCommand({ ...problem, solver });
  rows.push({
    solver: "fieldloom",
    setting:
      Object.entries(solver)
        .map((entry) => entry.join(" "))
        .join(", ") || "no solver key",
    error: error(summary.monitors.modes.resonances.map(({ frequency }) => frequency / HERTZ)),
    process: seconds,
    solve: summary.seconds.setup + summary.seconds.solve,
  });
}
for (const [solver, script] of [
  ["Meep", "meep_sphere.py"],
  ["openEMS, f32", "openems_sphere.py"],
]) {
  for (const cells of [10, 20, 40]) {
    const { seconds, value } = await timedPeer(script, cells);
    rows.push({
      solver,
      setting: `${cells} cells per radius`,
      error: error(value.wavenumbers),
      process: seconds,
      solve: value.seconds,
    });
  }
}
table("Metal sphere, one thread (seconds)", rows);
