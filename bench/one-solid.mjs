// Usage: order, spacing, linear solver, boundary. Marches a few orders in a unit cube or ball, and prints what that took.
import { box, createSimulation, gaussian, maxwell, pointSource, sphere } from "fieldloom";
import { timed } from "./support.mjs";

const [order, spacing] = process.argv.slice(2, 4).map(Number);
const [linear, boundary] = process.argv.slice(4);
// Twelve spacings to the shortest wavelength.
const frequency = 1.5e7 / spacing;
const simulation = await createSimulation(
  maxwell({
    domain: boundary === "open" ? box([-0.5, -0.5, -0.5], [0.5, 0.5, 0.5]) : sphere([0, 0, 0], 1),
    boundary,
    sources: [
      pointSource({ at: [0.3, 0.2, 0.1], direction: "z", waveform: gaussian({ frequency, width: 1 / frequency }) }),
    ],
    duration: 10 / frequency,
    solver: { order, spacing, linear, orders: 6 },
  }),
);
const { seconds } = await timed(() => simulation.advance(Infinity));
const { solver, ...result } = await simulation.result();
console.log(
  JSON.stringify({
    unknowns: solver.unknowns,
    "factor entries per unknown": Math.round(solver.factorEntries / solver.unknowns),
    "set-up (s)": result.seconds.setup,
    "s per order": seconds / solver.steps,
    "peak MB": Math.round((process.resourceUsage().maxRSS * 1024) / 1e6),
    "estimated MB": Math.round(simulation.bytes / 1e6),
  }),
);
