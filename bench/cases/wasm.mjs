// The same problems on both back ends.
import { loadProblem } from "fieldloom";
import { table, timedSolve } from "../support.mjs";

const rows = [];
for (const [name, solver] of [
  ["dipole", {}],
  ["loaded-cavity", {}],
  ["horn-lens", {}],
  ["dipole", { order: 2, time: "leapfrog", spacing: 0.25e-3 }],
  ["dipole-staggered", {}],
]) {
  const example = await loadProblem(`examples/${name}.json`);
  const problem = { ...example, solver: { ...example.solver, ...solver } };
  const [native, two, wasm] = [
    await timedSolve(problem),
    await timedSolve(problem, { threads: 2 }),
    await timedSolve(problem, { backend: "wasm" }),
  ];
  rows.push({
    example: solver.order ? `${name}, order 2, leapfrog` : name,
    unknowns: native.result.solver.unknowns,
    native: native.seconds,
    "native, 2 threads": two.seconds,
    WASM: wasm.seconds,
    "WASM / native": wasm.seconds / native.seconds,
  });
}
table("WASM beside one native thread, set-up and marching (seconds)", rows);
