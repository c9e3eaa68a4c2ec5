// Usage: order, nodes, output folder. Marches a disc, saves the result, and prints what that took.
import { circle, createSimulation, gaussian, maxwell, pointSource, probe, saveResult } from "fieldloom";
import { best, C, HERTZ, timed } from "./support.mjs";

const [order, nodes] = process.argv.slice(2, 4).map(Number);
const simulation = await createSimulation(
  maxwell({
    polarization: "te",
    domain: circle([0, 0], 1),
    sources: [
      pointSource({ at: [0.6, 0.2], direction: "x", waveform: gaussian({ frequency: 3 * HERTZ, width: 1 / C }) }),
    ],
    monitors: [probe("p", { at: [-0.3, 0.5] })],
    duration: 8 / C,
    solver: { order, spacing: Math.sqrt(Math.PI / nodes), time: "laguerre", orders: 140 },
  }),
  { threads: 1 },
);
const { seconds } = await best(() => timed(() => simulation.advance(20)));
await simulation.advance(Infinity);
const result = await simulation.result();
simulation.dispose();
await saveResult(result, process.argv[4]);
console.log(
  JSON.stringify({
    unknowns: result.solver.unknowns,
    "factor entries per node": result.solver.factorEntries / result.solver.unknowns,
    "set-up (s)": result.seconds.setup,
    "peak MB": Math.round((process.resourceUsage().maxRSS * 1024) / 1e6),
    "estimated MB": Math.round(simulation.bytes / 1e6),
    "ms per order": (1000 * seconds) / 20,
  }),
);
