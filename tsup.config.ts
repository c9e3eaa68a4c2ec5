import { defineConfig } from "tsup";

const library = { index: "ts/index.ts", numerics: "ts/numerics/index.ts" };

export default defineConfig([
  {
    entry: { ...library, cli: "ts/cli/main.ts", "wasm-worker": "ts/backends/wasm-worker.ts" },
    format: "esm",
    target: "node20",
    dts: { entry: library },
  },
  // Split, so that both entries share one error class.
  { entry: library, format: "cjs", target: "node20", dts: true, shims: true, splitting: true },
]);
