// Placing a million nodes in the plane: all that `check` does, the triangles and the numbering included.
import { check, circle, gaussian, maxwell, pointSource, sheet } from "fieldloom";
import { best, C, HERTZ, table, timed } from "../support.mjs";

const rows = [];
for (const [scene, objects] of Object.entries({
  disc: [],
  "disc with a rod and a fin": [
    { ...circle([0, 0], 0.3), material: { epsilon: 2 } },
    {
      ...sheet([
        [0.5, 0],
        [1, 0],
      ]),
      material: "pec",
    },
  ],
})) {
  const problem = maxwell({
    polarization: "tm",
    domain: circle([0, 0], 1),
    objects,
    sources: [pointSource({ at: [0.6, 0.2], waveform: gaussian({ frequency: 3 * HERTZ, width: 1 / C }) })],
    duration: 8 / C,
    solver: { order: 2, spacing: Math.sqrt(Math.PI / 1.003e6), time: "laguerre" },
  });
  const { seconds, value } = await best(() => timed(() => check(problem, { threads: 1 })));
  rows.push({ scene, unknowns: value.solver.unknowns, seconds });
}
table("A million nodes, one thread", rows);
