// A plane wave over 100 wavelengths in a strip two wide, each solver at the coarsest grid that loses under 0.1 rad.
// The wave runs along an axis, which is the worst direction for both.
import { box, gaussian, lineSource, maxwell, spectrum } from "fieldloom";
import { C, table, timedCommand, timedPeer } from "../support.mjs";

const problem = maxwell({
  polarization: "tm",
  domain: box([-51.5, -1], [51.5, 1]),
  boundary: { xmin: "open", xmax: "open", default: "periodic" },
  sources: [lineSource({ from: [-51, -1], to: [-51, 1], waveform: gaussian({ frequency: C, width: 2 / C }) })],
  monitors: [spectrum("near", { at: [-50, 0], frequencies: [C] }), spectrum("far", { at: [50, 0], frequencies: [C] })],
  duration: 120 / C,
});

const { seconds, value } = await timedPeer("meep_strip.py", 74);
const rows = [
  { solver: "Meep", "cells per wavelength": 74, radians: value.phase, process: seconds, solve: value.seconds },
];
for (const [cells, solver] of [
  [9, {}],
  [74, { stencil: "yee", courant: 0.7 }],
]) {
  const found = await timedCommand({ ...problem, solver: { method: "grid", spacing: 1 / cells, ...solver } });
  const [near, far] = ["near", "far"].map((name) =>
    found.read(`${name}.csv`).split("\n")[1].split(",").slice(1).map(Number),
  );
  rows.push({
    solver: `fieldloom, ${found.summary.problem.solver.stencil}`,
    "cells per wavelength": cells,
    radians: Math.abs(Math.atan2(far[1] * near[0] - far[0] * near[1], far[0] * near[0] + far[1] * near[1])),
    process: found.seconds,
    solve: found.summary.seconds.setup + found.summary.seconds.solve,
  });
}
table(
  "100 wavelengths in 2-D, one thread (seconds)",
  rows.map((row) => ({ ...row, "Meep's process / this": seconds / row.process })),
);
