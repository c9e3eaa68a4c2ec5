// Usage: cells to a side, boundary, precision, threads, back end, contents. Marches Yee's scheme in a cube, absorber
// included in its side, and prints the rate and the peak memory.
import { box, createSimulation, gaussian, maxwell, pointSource, sphere } from "fieldloom";
import { C, timed } from "./support.mjs";

const [side, boundary, precision, threads, backend, contents] = process.argv.slice(2);
const inner = Number(side) - (boundary === "open" ? 16 : 0);
const [steps, middle] = [Number(side) > 200 || backend === "wasm" ? 64 : 256, Array(3).fill(inner / 2)];
const simulation = await createSimulation(
  maxwell({
    domain: box([0, 0, 0], [inner, inner, inner]),
    boundary,
    objects: contents === "sphere" ? [{ ...sphere(middle, inner / 5), material: { epsilon: 2 } }] : [],
    sources: [pointSource({ at: middle, direction: "z", waveform: gaussian({ frequency: C / 40, width: 40 / C }) })],
    duration: (0.56 * steps) / C,
    solver: {
      method: "grid",
      stencil: "yee",
      spacing: 1,
      courant: 0.56,
      ...(boundary === "open" && { pml: { thickness: 8 } }),
    },
  }),
  { precision, threads: Number(threads), backend },
);
const { seconds } = await timed(async () => {
  while (await simulation.advance(2 * simulation.batch));
});
const { cells, steps: taken } = simulation.solver;
console.log(
  JSON.stringify({
    rate: (cells * taken) / seconds / 1e6,
    cells,
    bytes: process.resourceUsage().maxRSS * 1024,
    estimate: simulation.bytes,
  }),
);
