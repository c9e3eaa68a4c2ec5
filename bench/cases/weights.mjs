// Laplacian weights on 100,000 random nodes: kernel r³, quadratic terms, neighbour search included.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { multiply, rpimWeights } from "fieldloom/numerics";
import { best, readArray, scratch, table, timed, timedPeer } from "../support.mjs";

const rows = [];
for (const [dimension, neighbors] of [
  [2, 12],
  [2, 30],
  [3, 20],
]) {
  let state = 1;
  const points = new Float64Array(1e5 * dimension).map(() => {
    state = (state * 48_271) % 2_147_483_647;
    return state / 2_147_483_647;
  });
  writeFileSync(join(scratch, "points"), points);
  const peer = (await timedPeer("rbf_weights.py", scratch, dimension, neighbors)).value.seconds;
  const ours = (threads) =>
    best(() => timed(() => rpimWeights(points, { dimension, neighbors, operators: ["laplacian"], threads })));
  const [one, two] = [await ours(1), await ours(2)];
  const applied = multiply(
    one.value.laplacian,
    points.filter((_, i) => i % dimension === 0).map((x) => Math.sin(5 * x)),
  );
  const theirs = readArray("applied", Float64Array);
  rows.push({
    stencil: `${dimension}-D, ${neighbors} nodes`,
    "treverhines-rbf": peer,
    fieldloom: one.seconds,
    ratio: peer / one.seconds,
    "fieldloom, 2 threads": two.seconds,
    "largest difference": applied.reduce((most, x, i) => Math.max(most, Math.abs(x - theirs[i])), 0) / 25,
  });
}
table("RPIM weights for 100,000 nodes, one thread (seconds)", rows);
