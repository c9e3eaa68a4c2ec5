// How Yee's scheme scales in f32, and what WASM makes of it. Memory is the peak beyond that of a tiny grid.
import { gridRate, table } from "../support.mjs";

const rows = [];
const base = {
  native: (await gridRate(40, "pec", "f32", 1)).bytes,
  wasm: (await gridRate(40, "pec", "f32", 1, "wasm")).bytes,
};
for (const [side, threads, backend, contents] of [
  [200, 2, "native", "vacuum"],
  [400, 2, "native", "vacuum"],
  [200, 2, "native", "sphere"],
  [200, 1, "native", "vacuum"],
  [200, 1, "wasm", "vacuum"],
]) {
  const { rate, cells, bytes, estimate } = await gridRate(side, "pec", "f32", threads, backend, contents);
  rows.push({
    cells: `${side}³ of ${contents}`,
    backend,
    threads,
    "million updates a second": Math.round(rate),
    "bytes a cell": (bytes - base[backend]) / (cells - 40 ** 3),
    "estimate / peak": estimate / bytes,
  });
}
table("Yee in f32", rows);
