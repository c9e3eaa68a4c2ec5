// The choice of time scheme, and the splitting of Luo et al. (2016).
import { join } from "node:path";
import { box, check, circle, loadProblem, simulate } from "fieldloom";
import { expect, test } from "vitest";
import { difference, root, small } from "./support";

const chosen = async (changes) => (await check(small(changes))).solver;

test("auto takes leapfrog on even nodes, and Laguerre once a detail shortens the step", async () => {
  const solver = { order: 2, spacing: 0.04, refine: true };
  expect((await chosen({ solver })).time).toBe("leapfrog");
  expect((await chosen({ solver, objects: [{ ...circle([0.5, 0.4], 1e-3), material: "pec" }] })).time).toBe("laguerre");
  expect((await chosen({})).time).toBe("laguerre");
});

test("overrides are taken as given, and settle auto", async () => {
  expect(await chosen({ solver: { order: 2, scale: 9e9, orders: 700, taper: 0.25 } })).toMatchObject({
    time: "laguerre",
    scale: 9e9,
    steps: 700,
    taper: 0.25,
  });
  expect(await chosen({ solver: { step: "10 ps" } })).toMatchObject({ time: "leapfrog", step: 1e-11 });
});

test("the lattice's step limit is h/c", async () => {
  const problem = small({ solver: { method: "rpim-staggered", spacing: 0.02, step: 1e-9 } });
  const { fields } = await check(problem).catch((error) => error);
  expect((fields.limit * 299_792_458) / 0.02).toBeCloseTo(1, 2);
});

const paper = async (solver, changes = {}) => {
  const problem = await loadProblem(join(root, "examples/dipole-staggered.json"));
  return simulate({ ...problem, ...changes, solver: { ...problem.solver, ...solver } });
};

test("at the paper's scale the splitting is badly wrong, and says so first", async () => {
  const waveform = { type: "gaussian", frequency: 8e9, width: 625e-12, delay: 562.5e-12 };
  const cut = { duration: 2e-9, sources: [{ type: "point", direction: "x", at: [2.5e-3, 10e-3], waveform }] };
  const run = (time) => paper({ time, scale: 1e11, orders: 120, taper: 0 }, cut);
  const [split, exact] = [await run("laguerre-split"), await run("laguerre")];
  expect(difference(split.monitors.observer.values, exact.monitors.observer.values)).toBeGreaterThan(1);
  expect(split.warnings.join()).toMatch(/predicted error of 100 % or more/);
  expect(exact.warnings.join()).not.toMatch(/splitting/);
});

test.each([
  ["in open space", {}, 4e11, 0.5e-3, 3],
  ["in a cavity that rings", { domain: box([-0.01, -0.009], [0.016, 0.015]), boundary: "pec" }, 5e11, 1e-3, 10],
])("the splitting's predicted error bounds the measured one closely %s", async (_, changes, scale, spacing, slack) => {
  const split = await paper({ time: "laguerre-split", scale, spacing }, changes);
  const exact = await paper({ spacing }, changes);
  const predicted = Number(/up to ([\d.]+) %/.exec(split.warnings.join())[1]) / 100;
  const measured = difference(split.monitors.observer.values, exact.monitors.observer.values);
  expect(predicted).toBeGreaterThan(measured);
  expect(predicted).toBeLessThan(slack * measured);
});

test("growth stops a run with its likely cause", async () => {
  await expect(paper({ time: "laguerre-split", scale: 1e11, orders: 1500 })).rejects.toMatchObject({
    code: "diverged",
    message: expect.stringMatching(/grown.*raise solver.scale/),
  });
});

test("a source on one node of the lattice is selectable, wrong, and warned of", async () => {
  const [raw, smooth] = [await paper({ smoothSources: false }), await paper({})];
  expect(difference(raw.monitors.observer.values, smooth.monitors.observer.values)).toBeGreaterThan(0.2);
  expect(raw.warnings.join()).toMatch(/smoothSources/);
});
