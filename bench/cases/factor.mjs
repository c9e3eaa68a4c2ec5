// Ordering, factorisation and 200 solves, one right side at a time, on 250,000 scattered nodes.
import { join } from "node:path";
import { factor, multiply } from "fieldloom/numerics";
import { needDebianPackages, run } from "../../scripts/lib/shell.mjs";
import { readArray, scratch, table, timed, timedPeer, timedProcess } from "../support.mjs";

const SOLVES = 200;

needDebianPackages(["libsuitesparse-dev", "libopenblas0-pthread", "gcc"], "The benchmark");
const cholmod = join(scratch, "cholmod");
run("cc", ["-O2", "-I/usr/include/suitesparse", "bench/peers/cholmod.c", "-lcholmod", "-lm", "-o", cholmod]);

const rows = [];
for (const kind of ["narrow", "wide"]) {
  await timedPeer("matrices.py", scratch, kind);
  const [offsets, indices] = ["offsets", "indices"].map((name) => readArray(name, Uint32Array));
  const [values, points] = ["values", "points"].map((name) => readArray(name, Float64Array));
  const matrix = { rows: offsets.length - 1, columns: offsets.length - 1, offsets, indices, values };
  const b = new Float64Array(matrix.rows).map((_, i) => Math.sin(i));
  const runs = [];
  // Its supernodal form factors faster and its simplicial form can solve faster, so both are tried.
  for (const form of ["supernodal", "simplicial"])
    runs.push([`CHOLMOD, ${form}`, 1, (await timedProcess(cholmod, [scratch, form, SOLVES])).value]);
  for (const [name, options] of [
    ["fieldloom, with points", { points, dimension: 2, threads: 1 }],
    ["fieldloom, pattern alone", { threads: 1 }],
    ["fieldloom, with points", { points, dimension: 2, threads: 2 }],
  ]) {
    const { seconds, value: solver } = await timed(() => factor(matrix, options));
    const solves = await timed(async () => {
      for (let i = 1; i < SOLVES; i++) await solver.solve(b);
      return solver.solve(b);
    });
    solver.dispose();
    const residual = multiply(matrix, solves.value).reduce((most, x, i) => Math.max(most, Math.abs(x - b[i])), 0);
    runs.push([name, options.threads, { factor: seconds, solves: solves.seconds, residual }]);
  }
  const peer = Math.min(...runs.slice(0, 2).map(([, , found]) => found.factor + found.solves));
  for (const [solver, threads, found] of runs) {
    rows.push({
      "entries per row": Math.round(values.length / matrix.rows),
      solver,
      threads,
      ...found,
      "best CHOLMOD / this": peer / (found.factor + found.solves),
    });
  }
}
table("Factor and 200 solves at 250,000 nodes (seconds)", rows);
