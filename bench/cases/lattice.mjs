// The example of Luo et al. (2016), by each way of solving it.
import { loadProblem } from "fieldloom";
import { table, timedSolve } from "../support.mjs";

const example = await loadProblem("examples/dipole-staggered.json");
const [source] = example.sources;
const problem = {
  ...example,
  duration: 2e-9,
  sources: [{ ...source, waveform: { ...source.waveform, delay: 562.5e-12 } }],
};
const paper = { scale: 1e11, orders: 120, taper: 0 };

const rows = [];
let coupled;
for (const [name, solver] of [
  ["coupled LU, 120 orders", { ...paper, time: "laguerre-coupled" }],
  ["elimination, 120 orders", { ...paper, time: "laguerre" }],
  ["splitting, 120 orders", { ...paper, time: "laguerre-split" }],
  ["coupled LU, default orders", { time: "laguerre-coupled" }],
  ["the default: auto", { time: "auto" }],
  ["elimination, default orders", { time: "laguerre" }],
  ["splitting, default scale", { time: "laguerre-split" }],
]) {
  const { seconds, result } = await timedSolve({ ...problem, solver: { ...example.solver, ...solver } });
  const { values } = result.monitors.observer;
  if (solver.time === "laguerre-coupled") coupled = { seconds, values };
  rows.push({
    scheme: solver.time === "auto" ? `${name}, which takes ${result.solver.time}` : name,
    steps: result.solver.steps,
    "factor entries": result.solver.factorEntries,
    "set-up": result.seconds.setup,
    march: result.seconds.solve,
    "differs from coupled": Math.hypot(...values.map((x, i) => x - coupled.values[i])) / Math.hypot(...coupled.values),
    "coupled / this": coupled.seconds / seconds,
  });
}
table("Staggered lattice of 90 by 90 nodes, one thread (seconds)", rows);
