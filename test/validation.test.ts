import { expect, test } from "vitest";
import { BACKENDS, cli } from "./support";

test.each(BACKENDS)("the acceptance cases pass on %s", async (backend) => {
  const { code, out } = await cli("validate", "meshless", "--json", "--backend", backend);
  const outcomes = JSON.parse(out);
  expect(outcomes.filter((outcome) => !outcome.passed)).toEqual([]);
  expect(outcomes.length).toBeGreaterThan(35);
  expect(Object.keys(outcomes[0])).toEqual(["group", "name", "source", "reference", "measured", "tolerance", "passed"]);
  expect(code).toBe(0);
});
