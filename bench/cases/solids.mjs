// About 300,000 unknowns in 3-D, by each linear solver.
import { join } from "node:path";
import { root } from "../../scripts/lib/shell.mjs";
import { table, timedProcess } from "../support.mjs";

const rows = [];
for (const [order, spacing] of [
  [4, 0.04],
  [2, 0.0455],
]) {
  for (const linear of ["direct", "iterative"]) {
    const { value } = await timedProcess(process.execPath, [
      join(root, "bench/one-solid.mjs"),
      order,
      spacing,
      linear,
      "pec",
    ]);
    rows.push({ order, linear, ...value });
  }
}
table("Metal sphere, all threads", rows);
