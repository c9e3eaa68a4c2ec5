import { dispersionReport, latticeDispersion } from "fieldloom";
import { expect, test } from "vitest";

const at = (conductivity, angles = 16) =>
  latticeDispersion({ frequency: "300 MHz", sampling: 80, conductivity, angles });

test("along an axis both lattices have the phase error of the closed form", () => {
  const [phase, courant] = [(2 * Math.PI) / 80, 0.5 / Math.sqrt(3)];
  const exact = (2 * Math.asin(Math.sin((courant * phase) / 2) / courant)) / phase - 1;
  expect([at(0).rpim.phaseError[0], at(0).yee.phaseError[0]]).toEqual([exact, exact].map((x) => expect.closeTo(x, 12)));
});

test("the published crossover of the loss error, and the dip of the anisotropy, are where they should be", () => {
  const gap = (conductivity) =>
    Math.abs(at(conductivity).rpim.meanLossError) - Math.abs(at(conductivity).yee.meanLossError);
  expect([gap(10.5) > 0, gap(11.7) < 0]).toEqual([true, true]);
  expect(at(0.0288).rpim.phaseAnisotropy).toBeLessThan(at(0).rpim.phaseAnisotropy / 100);
  expect(at(2e-4).rpim.phaseAnisotropy / at(0).rpim.phaseAnisotropy).toBeCloseTo(1, 2);
});

test("the report plots both lattices against direction, sampling and conductivity", () => {
  const html = dispersionReport({ frequency: 3e8, sampling: 80, conductivity: 15 });
  expect(html.match(/<polyline/g)).toHaveLength(20);
  expect(html).not.toMatch(/NaN|Infinity/);
});

test("a wave that a lattice cannot carry is refused", () => {
  expect(() => latticeDispersion({ frequency: 3e8, sampling: 2.5 })).toThrow(/sampling: .* carries no such wave/);
});
