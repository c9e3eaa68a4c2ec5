// Resonances and Q of shapes whose modes are known.
import {
  box,
  circle,
  difference,
  ellipse,
  gaussian,
  intersection,
  pointSource,
  polygon,
  resonances,
  simulate,
  union,
} from "fieldloom";
import { describe, expect, test } from "vitest";
import { BACKENDS, C, EPSILON_0, HERTZ, PULSE, SOLVERS, small } from "./support";

/** The resonances of a cavity, with no solver key, from a pulse around wavenumber k. */
const ring = async (backend, k, at, from, changes) => {
  const direction = changes.polarization === "te" ? [1, 0.6] : "z";
  const sources = [
    pointSource({ at: from, direction, waveform: gaussian({ frequency: k * HERTZ, width: 4 / (k * C) }) }),
  ];
  const monitors = [resonances("m", { at, band: [0.5 * k * HERTZ, 1.6 * k * HERTZ] })];
  const result = await simulate(small({ sources, monitors, duration: 250 / (k * C), ...changes }), { backend });
  return result.monitors.m.resonances;
};

const boxModes = (polarization) =>
  [0, 1, 2, 3, 4, 5]
    .flatMap((m) =>
      [0, 1, 2, 3].map((n) => (polarization === "tm" && m * n === 0 ? 0 : (C / 2) * Math.hypot(m, n / 0.7))),
    )
    .sort((a, b) => a - b);

describe.each(BACKENDS)("on %s", (backend) => {
  const square = box([-1, -1], [1, 1]);
  test.each([
    // Trefethen and Betcke (2006): λ₁ of the L-shaped membrane.
    ["an L as a difference", Math.sqrt(9.6397238), { domain: difference(square, box([0, -2], [2, 0])) }],
    ["an L as a union", Math.sqrt(9.6397238), { domain: union(box([-1, -1], [0, 1]), box([-1, 0], [1, 1])) }],
    [
      "an L left by a metal object",
      Math.sqrt(9.6397238),
      { domain: square, objects: [{ ...box([0, -1], [1, 0]), material: "pec" }] },
    ],
    // Dauge's benchmark: the first Maxwell eigenvalue of the L.
    [
      "an L, TE",
      Math.sqrt(1.47562182),
      {
        polarization: "te",
        domain: polygon([
          [-1, -1],
          [0, -1],
          [0, 0],
          [1, 0],
          [1, 1],
          [-1, 1],
        ]),
      },
    ],
    [
      "a right isosceles triangle",
      (Math.PI * Math.sqrt(5)) / 2,
      {
        domain: polygon([
          [-1, -1],
          [1, 1],
          [-1, 1],
        ]),
      },
    ],
    ["a half disc", 3.83170597, { domain: intersection(circle([0, 0], 1), box([-2, 0], [2, 2])) }],
    // The first zero of J₀(k/4)Y₀(k) − J₀(k)Y₀(k/4).
    ["a coaxial ring", 4.09768, { domain: circle([0, 0], 1), objects: [{ ...circle([0, 0], 0.25), material: "pec" }] }],
    // Semi-axes 2 and 1: λ₁ = 3.566726603 from Mathieu functions.
    ["a turned ellipse", Math.sqrt(3.566726603), { domain: ellipse([0, 0], [2, 1], "35 deg") }],
    ["a disc with a magnetic wall", 1.84118378, { domain: circle([0, 0], 1), boundary: "pmc" }],
  ])("the lowest mode of %s is within 1e-3 with no solver key", async (_, k, changes) => {
    const [lowest] = await ring(backend, k, [-0.55, 0.3], [0.3, 0.62], changes);
    expect(Math.abs(lowest.frequency / HERTZ / k - 1)).toBeLessThan(1e-3);
    expect(lowest.q).toBeGreaterThan(1e4);
  });

  describe.each(["tm", "te"])("%s", (polarization) => {
    test.each(Object.entries(SOLVERS))("a lossy box has Q = ω₀ε/σ: %s", async (_, solver) => {
      const background = { conductivity: 2e-4 };
      const found = await ring(backend, 5, [0.81, 0.52], [0.23, 0.21], { polarization, background, solver });
      const exact = boxModes(polarization).filter((f) => f > 2.5 * HERTZ && f < 8 * HERTZ);
      expect(found).toHaveLength(exact.length);
      for (const [i, { frequency, q, qIsLowerBound }] of found.entries()) {
        expect(Math.abs(frequency / exact[i] - 1)).toBeLessThan(1e-3);
        expect(Math.abs(q / ((2 * Math.PI * exact[i] * EPSILON_0) / 2e-4) - 1)).toBeLessThan(2e-3);
        expect(qIsLowerBound).toBe(false);
      }
    });
  });

  test("a mode's amplitude is that of the modal expansion", async () => {
    const monitors = [resonances("m", { at: [0.81, 0.52], band: [2e8, 3e8] })];
    const [found] = (await simulate(small({ monitors, duration: 120e-9 }), { backend })).monitors.m.resonances;
    const shape = ([x, y]) => Math.sin(Math.PI * x) * Math.sin((Math.PI * y) / 0.7);
    const drive =
      (Math.sqrt(Math.PI) / 2) *
      PULSE.width *
      Math.exp(-((Math.PI * PULSE.width * (found.frequency - PULSE.frequency)) ** 2));
    expect(found.amplitude / (((4 / 0.7) * shape([0.23, 0.21]) * shape([0.81, 0.52]) * drive) / EPSILON_0)).toBeCloseTo(
      1,
      3,
    );
    expect(found.qIsLowerBound).toBe(true);
  });

  test("a long ring-down, fitted band by band, gives every mode once", async () => {
    const sources = [pointSource({ at: [0.23, 0.21], waveform: gaussian({ frequency: 5e8, width: 1.5e-9 }) })];
    const monitors = [resonances("m", { at: [0.81, 0.52], band: [1e8, 8e8] })];
    const result = await simulate(small({ sources, monitors, duration: 900e-9 }), { backend });
    const exact = boxModes("tm").filter((f) => f > 1e8 && f < 8e8);
    expect(result.monitors.m.resonances.map(({ frequency }, i) => frequency / exact[i])).toEqual(
      exact.map(() => expect.closeTo(1, 3)),
    );
    expect(result.warnings).toEqual([]);
  });

  test("a rod in open space rings at its complex roots, and at nothing else", async () => {
    // Wavenumber and Q from 3·J′ₙ(3k)·Hₙ(k) = Jₙ(3k)·H′ₙ(k), solved with SciPy.
    const exact = [
      [0.7577, 4.429],
      [1.21263, 14.677],
      [1.31718, 5.478],
      [1.6518, 47.856],
    ];
    const problem = small({
      domain: box([-1.2, -1.2], [1.2, 1.2]),
      boundary: "open",
      objects: [{ ...circle([0, 0], 1), material: { index: 3 } }],
      sources: [pointSource({ at: [0.7, 0.1], waveform: gaussian({ frequency: 1.2 * HERTZ, width: 5 / C }) })],
      monitors: [resonances("m", { at: [-0.5, 0.55], band: [0.7 * HERTZ, 1.7 * HERTZ] })],
      duration: 160 / C,
    });
    const found = (await simulate(problem, { backend })).monitors.m.resonances;
    const ratios = found.map(({ frequency, q }, i) => [frequency / HERTZ / exact[i][0], q / exact[i][1]]);
    expect(ratios).toEqual(exact.map(() => [expect.closeTo(1, 3), expect.closeTo(1, 2)]));
  });

  test("modes too crowded for the ring-down are warned of, not guessed", async () => {
    const sources = [pointSource({ at: [0.23, 0.21], waveform: gaussian({ frequency: 1e9, width: 1e-9 }) })];
    const monitors = [resonances("m", { at: [0.81, 0.52], band: [8e8, 1.2e9] })];
    const result = await simulate(small({ sources, monitors, duration: 20e-9 }), { backend });
    expect(result.monitors.m.resonances).toEqual([]);
    expect(result.warnings.join()).toMatch(/too short to fix the modes/);
  });

  test("a wall of finite conductivity gives the Q of its skin loss", async () => {
    // TM₀₁ of a disc, on a wedge of it between mirrors: Q = R/δ, to first order in δ/R.
    const [conductivity, k] = [50, 2.404826];
    const objects = [{ ...difference(circle([0, 0], 2), circle([0, 0], 1)), material: { conductivity } }];
    const [{ q, frequency }] = await ring(backend, k, [0.55, 0.03], [0.3, -0.01], {
      domain: intersection(
        circle([0, 0], 1.1),
        polygon([
          [0, 0],
          [2, -0.3],
          [2, 0.3],
        ]),
      ),
      boundary: "pmc",
      objects,
    });
    const depth = C * Math.sqrt(EPSILON_0 / (Math.PI * frequency * conductivity));
    expect(Math.abs(q * depth - 1)).toBeLessThan(1e-2);
  });
});
