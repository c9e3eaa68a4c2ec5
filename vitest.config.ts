import { defineConfig } from "vitest/config";

// Tests import the built package by its name, as users do.
export default defineConfig({
  test: {
    include: ["test/*.test.ts"],
    testTimeout: 400_000,
    maxWorkers: "100%",
    server: { deps: { external: [/\/dist\//] } },
  },
});
