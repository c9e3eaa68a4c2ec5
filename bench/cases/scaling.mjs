// Time per order and peak memory as the nodes grow, each run in a process of its own.
import { join } from "node:path";
import { scratch, table, timedProcess } from "../support.mjs";

const rows = [];
for (const [order, nodes] of [
  [2, 1e4],
  [2, 1e5],
  [2, 1e6],
  [4, 25e3],
  [4, 25e4],
]) {
  const { value } = await timedProcess(process.execPath, [
    "bench/one-size.mjs",
    order,
    nodes,
    join(scratch, "scaling"),
  ]);
  const previous = rows.at(-1)?.order === order ? rows.at(-1) : undefined;
  rows.push({ order, ...value, growth: previous ? value["ms per order"] / previous["ms per order"] : "" });
}
table("Laguerre marching on a disc, one thread", rows);
