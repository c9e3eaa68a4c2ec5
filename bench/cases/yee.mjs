// Yee's scheme in a cube of 200 cells of vacuum, beside openEMS and Meep. Set-up is left out for all.
import { join } from "node:path";
import { root, run } from "../../scripts/lib/shell.mjs";
import { gridRate, scratch, table, timedPeer, timedProcess } from "../support.mjs";

const stream = join(scratch, "bandwidth");
run("cc", ["-O3", "-march=native", "-fopenmp", join(root, "bench/peers/bandwidth.c"), "-o", stream]);

const rows = [];
for (const [peer, script, precision, threads] of [
  ["openEMS", "openems_cube.py", "f32", 2],
  ["Meep", "meep_cube.py", "f64", 1],
]) {
  const bandwidth = (await timedProcess(stream, [], threads)).value.bytes;
  for (const [boundary, layers] of [
    ["pec", 0],
    ["open", 8],
  ]) {
    const [ours, theirs] = [
      (await gridRate(200, boundary, precision, threads)).rate,
      (await timedPeer(script, layers, threads)).value.rate,
    ];
    rows.push({
      peer,
      setting: `${precision}, ${threads} thread${threads > 1 ? "s" : ""}, ${layers ? "8 cells of PML" : "metal walls"}`,
      fieldloom: Math.round(ours),
      theirs: Math.round(theirs),
      ratio: ours / theirs,
      "memory, GB/s": bandwidth / 1e9,
      // A sweep with no blocking reads and writes six fields a step.
      "share of that with no blocking": (ours * 1e6 * (precision === "f32" ? 48 : 96)) / bandwidth,
    });
  }
}
table("200³ cells, Yee (million cell updates a second)", rows);
