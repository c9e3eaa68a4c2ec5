import { defineConfig } from "vitest/config";

// Tests import the built package by its name, as users do.
export default defineConfig({
  test: { include: ["test/*.test.ts"], testTimeout: 240_000, server: { deps: { external: [/\/dist\//] } } },
});
