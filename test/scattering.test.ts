// Plane waves, flux monitors, dispersive media and stopping on decay, by both methods.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import {
  box,
  check,
  circle,
  flux,
  gaussian,
  planeWave,
  pointSource,
  probe,
  saveResult,
  simulate,
  sine,
  snapshot,
  spectrum,
} from "fieldloom";
import { describe, expect, test } from "vitest";
import { BACKENDS, C, difference, EPSILON_0, MU_0, PULSE, peak, pulseAt, scratch, small } from "./support";

const waveform = gaussian(PULSE);
const BAND = { band: [2e8, 4e8], count: 5 };
const times = ([a, b], [c, d]) => [a * c - b * d, a * d + b * c];
const over = (a, [c, d]) => times(a, [c / (c * c + d * d), -d / (c * c + d * d)]);

const MIXTURE = {
  epsilon: 2,
  mu: 1.5,
  conductivity: 0.004,
  poles: [
    { type: "debye", strength: 2, time: 5e-10 },
    { type: "lorentz", strength: 1, frequency: 3.5e8, damping: 8e8 },
    { type: "drude", frequency: 3e8, damping: 6e8 },
  ],
};

/** Fresnel's reflectance of a half-space of the mixture, and the power left 6 cm into it, with its permittivity written out. */
const fresnel = (frequency) => {
  const [w, w0, wp] = [frequency, 3.5e8, 3e8].map((f) => 2 * Math.PI * f);
  const terms = [
    [2, -0.004 / (w * EPSILON_0)],
    over([2, 0], [1, w * 5e-10]),
    over([w0 * w0, 0], [w0 * w0 - w * w, 8e8 * w]),
    over([wp * wp, 0], [-w * w, 6e8 * w]),
  ];
  const [re, im] = terms.reduce((a, b) => [a[0] + b[0], a[1] + b[1]]).map((x) => x / 1.5);
  const [n, k] = [1, -1].map((sign) => Math.sqrt((Math.hypot(re, im) + sign * re) / 2));
  const r = ((1 - n) ** 2 + k * k) / ((1 + n) ** 2 + k * k);
  return [r, (1 - r) * Math.exp((-2 * w * 1.5 * k * 0.06) / C)];
};

describe.each(["rpim", "grid"])("by %s", (method) => {
  test.each([
    ["tm", [3, -4]],
    ["te", [-1, 2]],
    ["te", "y"],
  ])("a plane wave in empty space is its waveform, and scatters nothing: %s, %j", async (polarization, direction) => {
    const [n, at] = [direction === "y" ? [0, 1] : direction.map((x) => x / Math.hypot(...direction)), [0.97, 0.04]];
    const [field, share] = polarization === "tm" ? ["ez", 1] : ["hz", Math.sqrt((2 * EPSILON_0) / MU_0)];
    const problem = small({
      polarization,
      boundary: "open",
      background: { epsilon: 2 },
      sources: [planeWave({ direction, waveform })],
      monitors: [
        probe("p", { at, field }),
        probe("rest", { at, field, scattered: true }),
        snapshot("s", { field, times: [14e-9], scattered: true }),
      ],
      solver: { method },
    });
    const { p, rest, s } = (await simulate(problem)).monitors;
    const delay = (Math.SQRT2 * (n[0] * (at[0] - (n[0] < 0 ? 1 : 0)) + n[1] * (at[1] - (n[1] < 0 ? 0.7 : 0)))) / C;
    expect(
      difference(
        p.values,
        p.times.map((t) => share * pulseAt(t - delay)),
      ),
    ).toBeLessThan(2e-3);
    expect(Math.max(peak(rest.values), peak(s.frames[0])) / share).toBeLessThan(2e-3);
  });

  test.each([
    ["tm", 2, "periodic", "native"],
    ["te", 2, "pec", "native"],
    ["te", 2, "periodic", "wasm"],
    [undefined, 3, "periodic", "native"],
  ])(
    "a half-space of three poles reflects as Fresnel says, through the absorber: %s, %i-D, %s, %s",
    async (polarization, dimension, sides, backend) => {
      const corner = (x, side) => [x, side, side].slice(0, dimension);
      const problem = small({
        polarization,
        domain: box(corner(0, 0), corner(0.8, 0.12)),
        boundary: { xmin: "open", xmax: "open", default: sides },
        objects: [{ ...box(corner(0, 0), corner(0.413, 0.12)), material: MIXTURE }],
        sources: [planeWave({ direction: "-x", ...(!polarization && { polarization: [0, 1, 1] }), waveform })],
        monitors: [
          flux("before", { min: corner(0.6, 0), max: corner(0.6, 0.12), ...BAND }),
          flux("within", { min: corner(0.353, 0), max: corner(0.353, 0.12), ...BAND }),
        ],
        duration: undefined,
        decay: 1e-4,
        solver: { method },
      });
      const { monitors, warnings, solver } = await simulate(problem, { backend });
      const [exact, left] = [0, 1].map((i) => monitors.before.frequencies.map((f) => fresnel(f)[i]));
      expect(warnings).toEqual([]);
      expect(solver.end).toBeLessThan(300e-9);
      expect(difference(monitors.before.reflectance, exact)).toBeLessThan(0.02);
      expect(
        difference(
          monitors.before.transmittance,
          exact.map((r) => 1 - r),
        ),
      ).toBeLessThan(5e-3);
      expect(difference(monitors.within.transmittance, left)).toBeLessThan(0.02);
      expect(monitors.within.reflectance).toBeUndefined();
    },
  );

  test.each(BACKENDS)("a line current radiates ωµ₀/8 through any box around it, on %s", async (backend) => {
    const problem = small({
      boundary: "open",
      sources: [pointSource({ at: [0.4, 0.3], waveform })],
      monitors: [flux("f", { min: [0.1, 0.05], max: [0.9, 0.6], ...BAND })],
      duration: 50e-9,
      solver: { method },
    });
    const { frequencies, power } = (await simulate(problem, { backend })).monitors.f;
    expect(
      difference(
        power,
        frequencies.map((f) => (2 * Math.PI * f * MU_0) / 8),
      ),
    ).toBeLessThan(2e-3);
  });

  test("a metal rod absorbs nothing, and its result is saved whole", async () => {
    const problem = small({
      boundary: "open",
      objects: [{ ...circle([0.5, 0.35], 0.15), material: "pec" }],
      sources: [planeWave({ direction: [2, 1], waveform })],
      monitors: [flux("f", { min: [0.2, 0.1], max: [0.8, 0.6], frequencies: [C / (0.3 * Math.PI)] })],
      duration: 60e-9,
      solver: { method },
    });
    const [result, folder] = [await simulate(problem), scratch()];
    // (4/k)·Σ Jₙ²/(Jₙ² + Yₙ²) at ka = 1, from tables of the Bessel functions.
    const terms = [
      [0.7651977, 0.088257],
      [0.4400506, -0.7812128],
      [0.1149035, -1.6506826],
      [0.0195634, -5.8215176],
    ];
    const exact = 0.6 * terms.reduce((sum, [j, y], n) => sum + ((n ? 2 : 1) * j * j) / (j * j + y * y), 0);
    expect(Math.abs(result.monitors.f.scattering[0] / exact - 1)).toBeLessThan(3e-3);
    expect(Math.abs(result.monitors.f.absorption[0] / exact)).toBeLessThan(3e-3);
    await saveResult(result, folder);
    expect(readFileSync(join(folder, "f.csv"), "utf8")).toMatch(
      /^frequency \(Hz\),energy \(J\/m\/Hz\),power \(W\/m\),scattering \(m\),absorption \(m\),extinction \(m\)\n/,
    );
    expect(JSON.parse(readFileSync(join(folder, "summary.json"), "utf8")).monitors.f.scattering).toEqual([
      ...result.monitors.f.scattering,
    ]);
  });

  test("a run that stops on decay has the spectrum of a long one, and one that cannot says so", async () => {
    const problem = small({
      background: { conductivity: 1e-3 },
      monitors: [spectrum("s", { at: [0.8, 0.5], ...BAND })],
      solver: { method },
    });
    const [long, stopped, cut] = await Promise.all(
      [{ duration: 600e-9 }, { duration: undefined, decay: 1e-4 }, { decay: 1e-4 }].map((changes) =>
        simulate({ ...problem, ...changes }),
      ),
    );
    // The amplitude falls as exp(−σt/2ε).
    expect(stopped.solver.end).toBeGreaterThan((Math.log(1e4) * 2 * EPSILON_0) / 1e-3);
    expect(stopped.solver.steps).toBeLessThan(long.solver.steps / 2);
    expect(difference(stopped.monitors.s.real, long.monitors.s.real)).toBeLessThan(1e-3);
    expect(cut.warnings.join()).toMatch(/decay: the field had not fallen/);
  });
});

test.each(["tm", "te"])(
  "both methods agree within a dispersive object, on its sources and its probes: %s",
  async (polarization) => {
    const field = polarization === "tm" ? "ez" : "ey";
    const problem = small({
      polarization,
      boundary: "open",
      objects: [{ ...circle([0.5, 0.35], 0.3), material: MIXTURE }],
      sources: [pointSource({ at: [0.36, 0.3], direction: polarization === "tm" ? "z" : "y", waveform })],
      monitors: [probe("p", { at: [0.65, 0.42], field }), snapshot("s", { field, times: [14e-9] })],
    });
    const [nodes, cells] = [
      await simulate(problem),
      await simulate({ ...problem, solver: { method: "grid", spacing: 0.008 } }),
    ];
    expect(difference(nodes.monitors.p.values, cells.monitors.p.values)).toBeLessThan(0.01);
    const { points } = nodes.mesh;
    const gaps = nodes.monitors.s.frames[0].map((_, i) => Math.hypot(points[2 * i] - 0.65, points[2 * i + 1] - 0.42));
    const nearest = gaps.indexOf(Math.min(...gaps));
    const there = await simulate({
      ...problem,
      monitors: [probe("p", { at: [points[2 * nearest], points[2 * nearest + 1]], field, interval: 1e-9 })],
    });
    expect(Math.abs(nodes.monitors.s.frames[0][nearest] - there.monitors.p.values[14])).toBeLessThan(
      0.01 * peak(there.monitors.p.values),
    );
  },
);

const wave = (options = {}) => ({ boundary: "open", sources: [planeWave({ direction: "x", waveform, ...options })] });
const surface = (min, max) => ({ monitors: [flux("f", { min, max })] });

test.each([
  [{ ...wave(), boundary: "pec" }, /enters through xmin/],
  [{ ...wave(), boundary: { xmin: "open", xmax: "open", default: "pec" } }, /cannot run along the "pec" wall ymin/],
  [
    { ...wave({ direction: [1, 1] }), boundary: { xmin: "open", xmax: "open", default: "periodic" } },
    /enters through ymin/,
  ],
  [{ ...wave(), objects: [{ ...box([0.5, 0], [0.6, 0.7]), material: { epsilon: 2 } }] }, /reaches the face ymin/],
  [{ ...wave(), background: { conductivity: 1e-3 } }, /no conductivity and no poles/],
  [{ ...wave(), monitors: [probe("p", { at: [1.01, 0.3] })] }, /outside the domain/],
  [{ ...wave(), solver: { method: "rpim-wave" } }, /has no plane waves/],
  [wave({ polarization: "y" }), /no such E/],
  [wave({ direction: "z" }), /travels in the xy plane/],
  [surface([0.5, 0.3], [0.5, 0.3]), /span no surface/],
  [surface([0.5, 0], [0.5, 0.8]), /outside the domain/],
  [{ ...wave({ waveform: sine({ frequency: 3e8 }) }), ...surface([0.5, 0], [0.5, 0.7]) }, /a sine never ends/],
  [{ monitors: [probe("p", { at: [0.5, 0.3], scattered: true })] }, /no plane wave/],
  [{ duration: undefined }, /duration: missing/],
  [{ duration: undefined, decay: 1e-3 }, /nothing here absorbs/],
  [{ background: MIXTURE, solver: { time: "leapfrog" } }, /no "leapfrog" for dispersive materials/],
  [{ background: MIXTURE, solver: { method: "rpim-staggered" } }, /no dispersive materials/],
  [{ background: { poles: [{ type: "lorentz", strength: -1, frequency: 1 }] } }, /strength: must be above 0/],
])("%j is refused", async (changes, message) => {
  await expect(check(small(changes))).rejects.toThrow(message);
});
