import { readFileSync, writeFileSync } from "node:fs";
import { defineConfig } from "tsup";

const library = { index: "ts/index.ts", numerics: "ts/numerics/index.ts" };

export default defineConfig([
  {
    entry: { ...library, cli: "ts/cli/main.ts", "wasm-worker": "ts/backends/wasm-worker.ts" },
    format: "esm",
    target: "node20",
    dts: { entry: library },
    // Loading zod's own files would take longer than a small run.
    noExternal: ["zod"],
    onSuccess: async (): Promise<void> => writeFileSync("dist/LICENSE.zod", readFileSync("node_modules/zod/LICENSE")),
  },
  // Split, so that both entries share one error class.
  { entry: library, format: "cjs", target: "node20", dts: true, shims: true, splitting: true },
]);
