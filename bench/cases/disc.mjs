// The two lowest TE resonances of a metal disc of unit radius.
import { circle, gaussian, maxwell, pointSource, resonances } from "fieldloom";
import { C, HERTZ, table, timedCommand, timedPeer } from "../support.mjs";

const EXACT = [1.841183781340659, 3.05423692822714];

/** @type {(found: number[]) => number} */
const error = (found) => Math.max(...EXACT.map((k) => Math.min(...found.map((other) => Math.abs(other / k - 1)))));

const problem = maxwell({
  polarization: "te",
  domain: circle([0, 0], 1),
  sources: [
    pointSource({
      at: [0.62, 0.24],
      current: "magnetic",
      waveform: gaussian({ frequency: 2.45 * HERTZ, width: 2 / C }),
    }),
  ],
  monitors: [resonances("modes", { at: [-0.62, 0.38], band: [1.4 * HERTZ, 3.5 * HERTZ] })],
  duration: 40 / C,
});

const rows = [];
for (const spacing of [undefined, 0.1, 0.05, 0.025]) {
  const { seconds, summary } = await timedCommand({ ...problem, solver: { spacing } });
  const found = summary.monitors.modes.resonances.map(({ frequency }) => frequency / HERTZ);
  const setting = spacing ? `spacing ${spacing}` : "no solver key";
  rows.push({
    solver: "fieldloom",
    setting,
    error: error(found),
    process: seconds,
    solve: summary.seconds.setup + summary.seconds.solve,
  });
}
for (const [solver, script, unit, settings] of [
  ["Meep", "meep_disc.py", "cells per radius", [40, 80, 160]],
  ["scikit-fem, eigenvalues", "skfem_disc.py", "refinements", [2, 3, 4, 5]],
]) {
  for (const setting of settings) {
    const { seconds, value } = await timedPeer(script, setting);
    rows.push({
      solver,
      setting: `${setting} ${unit}`,
      error: error(value.wavenumbers),
      process: seconds,
      solve: value.seconds,
    });
  }
}
const yardstick = rows.find(({ setting }) => setting.startsWith("160")).process;
table(
  "Metal disc, one thread (seconds)",
  rows.map((row) => ({ ...row, "Meep at 160 / process": yardstick / row.process })),
);
