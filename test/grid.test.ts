// The method "grid" against closed forms, conservation laws and the meshless method.
import fc from "fast-check";
import {
  box,
  check,
  circle,
  cylinder,
  divergence,
  energy,
  gaussian,
  difference as less,
  lineSource,
  loadProblem,
  maxwell,
  pointSource,
  polygon,
  probe,
  sheet,
  simulate,
  snapshot,
  sphere,
} from "fieldloom";
import { describe, expect, test } from "vitest";
import {
  BACKENDS,
  C,
  difference,
  EPSILON_0,
  MU_0,
  PULSE,
  peak,
  pulseAt,
  ring,
  root,
  small,
  worstMiss,
} from "./support";

const grid = (solver = {}) => ({ method: "grid", ...solver });
const ETA = MU_0 * C;
const cube = (changes = {}) =>
  small({
    polarization: undefined,
    domain: box([0, 0, 0], [1, 0.7, 0.6]),
    sources: [pointSource({ at: [0.23, 0.21, 0.27], direction: [1, 2, 3], waveform: gaussian(PULSE) })],
    monitors: [probe("p", { at: [0.81, 0.52, 0.33] })],
    ...changes,
  });

describe.each(BACKENDS)("on %s", (backend) => {
  test.each([
    ["tm", "electric", "ez", -ETA / 2],
    ["te", "electric", "ey", -ETA / 2],
    ["te", "magnetic", "hz", -0.5 / ETA],
  ])("a sheet in 1-D radiates its closed form: %s, %s", async (polarization, current, field, factor) => {
    const problem = small({
      polarization,
      domain: box([0], [3]),
      boundary: "open",
      sources: [pointSource({ at: [0.51], current, waveform: gaussian(PULSE) })],
      monitors: [probe("p", { at: [2.62], field })],
    });
    const { monitors, solver } = await simulate(problem, { backend });
    expect(solver.method).toBe("grid");
    expect(
      difference(
        monitors.p.values,
        monitors.p.times.map((t) => factor * pulseAt(t - 2.11 / C)),
      ),
    ).toBeLessThan(5e-4);
  });

  test.each([
    ["tm", {}],
    ["te", { spacing: 0.008 }],
    ["te", { stencil: "yee", spacing: 0.006 }],
    ["tm", { stencil: "collocated" }],
  ])("changing only the method gives the same field: %s, %j", async (polarization, solver) => {
    const problem = small({
      polarization,
      boundary: { xmin: "open", xmax: "pec", ymin: "pmc", ymax: "open" },
      objects: [{ ...circle([0.55, 0.35], 0.15), material: { epsilon: 3, mu: 1.2, conductivity: 0.01 } }],
      sources: [
        pointSource({ at: [0.23, 0.21], direction: polarization === "tm" ? "z" : [1, 2], waveform: gaussian(PULSE) }),
      ],
      monitors: [
        probe("p", { at: [0.81, 0.52] }),
        probe("q", { at: [0.3, 0.6], field: polarization === "tm" ? "hx" : "ey" }),
      ],
    });
    const [nodes, cells] = [
      await simulate(problem, { backend }),
      await simulate({ ...problem, solver: grid(solver) }, { backend }),
    ];
    expect(cells.warnings).toEqual([]);
    for (const name of ["p", "q"])
      expect(difference(cells.monitors[name].values, nodes.monitors[name].values)).toBeLessThan(0.01);
  });
});

test.each([
  ["tm", "pec", [2.404826, 3.831706]],
  ["te", "pec", [1.841184, 3.054237]],
  ["te", "pmc", [2.404826, 3.831706]],
  ["tm", "pmc", [1.841184, 3.054237]],
])("a round wall is no staircase: %s, %s", async (polarization, boundary, exact) => {
  const miss = async (solver) =>
    worstMiss(
      await ring("native", exact, [-0.31, 0.4], [0.52, 0.13], {
        polarization,
        boundary,
        domain: circle([0, 0], 1),
        solver: grid({ spacing: 0.025, ...solver }),
      }),
      exact,
    );
  expect(await miss({})).toBeLessThan(2e-3);
  expect(await miss({ averaging: "none" })).toBeLessThan(0.05);
});

test.each([
  ["loaded-cavity", [1.376302, 2.459634]],
  ["sphere-cavity", [2.743707, 3.870239, 4.493409]],
])("the example %s rings at its roots on the grid too", async (name, exact) => {
  const { monitors, problem } = await simulate({
    ...(await loadProblem(`${root}/examples/${name}.json`)),
    solver: grid(),
  });
  const found = monitors.modes.resonances.map(({ frequency }) => (2 * Math.PI * frequency * problem.domain.radius) / C);
  expect(Math.max(worstMiss(found, exact), worstMiss(exact, found))).toBeLessThan(4e-3);
});

test.each(["pec", "pmc"])("a wide stencil keeps its order at a %s wall", async (boundary) => {
  const [f, k] = [boundary === "pec" ? "sin" : "cos", Math.PI * Math.hypot(2, 3)];
  const miss = async (cells) => {
    const { frames, grid: nodes } = (
      await simulate(
        maxwell({
          polarization: "tm",
          domain: box([0, 0], [1, 1]),
          boundary,
          initial: { ez: `${f}(2*pi*x)*${f}(3*pi*y)` },
          monitors: [snapshot("s", { times: [0, 1 / C] })],
          duration: 1 / C,
          solver: grid({ spacing: 1 / cells, courant: 0.1 }),
        }),
      )
    ).monitors.s;
    expect(nodes).toEqual({ shape: [cells + 1, cells + 1], origin: [0, 0], spacing: [1 / cells, 1 / cells] });
    return difference(
      frames[1],
      frames[0].map((x) => x * Math.cos(k)),
    );
  };
  expect(Math.log2((await miss(12)) / (await miss(24)))).toBeGreaterThan(5.7);
});

describe("metal does not leak", () => {
  const through = async (problem) => {
    const { near, far } = (await simulate(problem)).monitors;
    return peak(far.values) / peak(near.values);
  };

  test("in the plane, however thin and slanted, with any staggered stencil", async () => {
    const ends = fc.integer({ min: 400, max: 600 }).map((x) => x / 1000);
    const choices = [
      fc.constantFrom("te", "tm"),
      fc.constantFrom("pec", "pmc"),
      fc.constantFrom("yee", "taylor"),
      fc.constantFrom(0, 0.002, 0.02, 0.05),
    ];
    await fc.assert(
      fc.asyncProperty(ends, ends, ...choices, async (low, high, polarization, material, stencil, thickness) => {
        const line = [
          [low, -0.1],
          [high, 0.8],
        ];
        const shape = thickness
          ? polygon([...line, ...line.toReversed().map(([x, y]) => [x + thickness, y])])
          : sheet(line);
        const problem = small({
          polarization,
          objects: [{ ...shape, material }],
          sources: [
            pointSource({ at: [0.2, 0.3], direction: polarization === "tm" ? "z" : [1, 1], waveform: gaussian(PULSE) }),
          ],
          monitors: [probe("near", { at: [0.25, 0.55] }), probe("far", { at: [0.85, 0.4] })],
          duration: 60e-9,
          solver: grid({ stencil, spacing: 0.025 }),
        });
        expect(await through(problem)).toBeLessThan(1e-13);
      }),
      { seed: 1, numRuns: 60 },
    );
  });

  test.each([
    ["a thin shell", less(sphere([0.3, 0.3, 0.3], 0.2501), sphere([0.3, 0.3, 0.3], 0.25))],
    ["a plate between two planes of nodes", box([0.612, -1, -1], [0.613, 1, 1])],
    ["a slanted plate", cylinder([0.58, 0.35, 0.3], 2, 0.003, [5, 1, -1])],
  ])("in space, through %s", async (_, shape) => {
    const monitors = [probe("near", { at: [0.35, 0.38, 0.33] }), probe("far", { at: [0.85, 0.4, 0.3] })];
    expect(
      await through(cube({ objects: [{ ...shape, material: "pec" }], monitors, solver: grid({ spacing: 0.03 }) })),
    ).toBe(0);
  });
});

const BALL = { ...sphere([0.6, 0.4, 0.3], 0.17), material: { epsilon: 30, mu: 2 } };
const PLASMA = {
  epsilon: 2,
  poles: [
    { type: "drude", frequency: 1e9 },
    { type: "lorentz", strength: 2, frequency: 4e8 },
  ],
};

test.each([
  [
    "a dense ball and curved metal",
    [
      BALL,
      { ...sphere([0.75, 0.25, 0.3], 0.12), material: "pec" },
      { ...sphere([0.3, 0.55, 0.3], 0.1), material: "pmc" },
    ],
    {},
  ],
  ["a dense ball, by a wide stencil", [BALL], { integrator: "verlet" }],
  ["a ball with lossless poles", [{ ...BALL, material: PLASMA }], { stencil: "yee" }],
  [
    "a ball cut by walls and periodic faces",
    [
      { ...sphere([0.9, 0.6, 0.1], 0.25), material: PLASMA },
      { ...sphere([0.05, 0.05, 0.55], 0.2), material: { epsilon: 9 } },
    ],
    {},
  ],
  ["a collocated grid", [BALL], { stencil: "collocated" }],
  ["the Gauss method past the explicit limit", [BALL], { integrator: "gauss", courant: 1.2, spacing: 0.07 }],
])("energy and charge are kept with %s", async (_, objects, solver) => {
  const boundary = { xmin: "pmc", xmax: "pec", ymin: "pec", ymax: "pmc", default: "periodic" };
  const monitors = [energy("e"), divergence("d")];
  const { e, d } = (
    await simulate(cube({ boundary, objects, monitors, duration: 80e-9, solver: grid({ spacing: 0.045, ...solver }) }))
  ).monitors;
  const late = (values) => values.subarray(values.length / 2);
  expect(peak(late(e.values).map((x) => x / e.values.at(-1) - 1))).toBeLessThan(1e-10);
  // The pulse moves a charge there and back.
  expect(peak(late(d.electric))).toBeLessThan(1e-4 * peak(d.electric));
  expect(C * peak(d.magnetic)).toBeLessThan((1e-10 * peak(d.electric)) / EPSILON_0);
});

test("a current sheet between walls gives its closed-form energy", async () => {
  const problem = small({
    domain: box([0, 0], [12, 0.7]),
    boundary: { ymin: "pmc", ymax: "pmc", default: "pec" },
    sources: [lineSource({ from: [6, 0], to: [6, 0.7], waveform: gaussian(PULSE) })],
    monitors: [energy("e")],
    duration: 25e-9,
    solver: grid(),
  });
  // η/2 of ∫K² dt for each metre of the sheet.
  const exact =
    0.7 *
    (ETA / 2) *
    0.5 *
    PULSE.width *
    Math.sqrt(Math.PI / 2) *
    (1 - Math.exp(-2 * (Math.PI * PULSE.frequency * PULSE.width) ** 2));
  expect((await simulate(problem)).monitors.e.values.at(-1) / exact).toBeCloseTo(1, 3);
});

test.each([{ stencil: "yee" }, { stencil: "taylor" }, { stencil: "collocated" }])(
  "projection leaves the curl and no divergence: %j",
  async (solver) => {
    // A gradient, and a field that has none.
    const run = (share, project) =>
      simulate(
        maxwell({
          polarization: "te",
          domain: box([0, 0], [1, 1]),
          boundary: "periodic",
          initial: {
            ex: `sin(2*pi*y) + ${share}*cos(2*pi*x)*sin(2*pi*y)`,
            ey: `${share}*sin(2*pi*x)*cos(2*pi*y)`,
            project,
          },
          monitors: [snapshot("s", { field: "ex", times: [0.3 / C] }), divergence("d")],
          duration: 0.3 / C,
          solver: grid({ spacing: 1 / 32, ...solver }),
        }),
      );
    const [clean, raw, projected] = [await run(0, false), await run(1, false), await run(1, true)].map(
      ({ monitors }) => monitors,
    );
    expect(peak(raw.d.electric) / (4 * Math.PI * EPSILON_0)).toBeCloseTo(1, 1);
    expect(peak(projected.d.electric)).toBeLessThan(1e-10 * peak(raw.d.electric));
    expect(difference(projected.s.frames[0], clean.s.frames[0])).toBeLessThan(1e-10);
  },
);

test.each([
  ["tm", "pec"],
  ["te", "pec"],
  ["tm", "open"],
  ["te", "open"],
])("a mapped grid gives the plain grid's field: %s, %s", async (polarization, boundary) => {
  const bump = "0.04*max(0, 1 - ((x-0.5)^2 + (y-0.35)^2)/0.3^2)^6";
  const problem = (solver) =>
    small({
      polarization,
      boundary,
      objects: [{ ...circle([0.55, 0.35], 0.12), material: { epsilon: 1.5 } }],
      sources: [
        pointSource({ at: [0.33, 0.27], direction: polarization === "tm" ? "z" : [1, 2], waveform: gaussian(PULSE) }),
      ],
      monitors: [probe("p", { at: [0.66, 0.52], field: polarization === "tm" ? "hy" : "ex" })],
      solver: grid({ spacing: 0.008, ...solver }),
    });
  const [plain, mapped] = [
    await simulate(problem({})),
    await simulate(problem({ map: { x: `x + ${bump}`, y: `y - ${bump}/2` } })),
  ];
  expect(difference(mapped.monitors.p.values, plain.monitors.p.values)).toBeLessThan(0.01);
});

test.each([
  [
    "yee, with metal, poles and an absorber",
    {
      boundary: "open",
      objects: [
        { ...BALL, material: PLASMA },
        { ...sphere([0.3, 0.5, 0.3], 0.1), material: "pec" },
      ],
    },
    {},
  ],
  ["a wide stencil and the splitting", { objects: [BALL] }, { integrator: "splitting" }],
  ["periodic faces", { boundary: "periodic", objects: [BALL] }, { stencil: "yee" }],
  [
    "2-D",
    { ...small(), boundary: "open", monitors: [probe("p", { at: [0.8, 0.5] })], duration: 16e-9 },
    { spacing: 0.007 },
  ],
])("threads, batches and back ends change no result: %s", async (_, changes, solver) => {
  const base = cube({ duration: 16e-9, ...changes, solver: grid({ spacing: 0.03, ...solver }) });
  const problem = {
    ...base,
    monitors: [...base.monitors, snapshot("s", { times: [15e-9] }), energy("e", { interval: 3e-9 })],
  };
  const [one, three, single, wasm] = await Promise.all(
    [{ threads: 1 }, { threads: 3 }, { precision: "f32" }, { backend: "wasm" }].map((options) =>
      simulate(problem, options),
    ),
  );
  expect(three.monitors).toEqual(one.monitors);
  expect((await simulate(one.problem, { precision: "f32", threads: 5 })).monitors).toEqual(single.monitors);
  expect(
    (await simulate({ ...problem, monitors: [...base.monitors, energy("often", { interval: 1e-12 })] })).monitors.p,
  ).toEqual(one.monitors.p);
  expect(difference(wasm.monitors.s.frames[0], one.monitors.s.frames[0])).toBeLessThan(1e-9);
  expect(single.solver.precision).toBe("f32");
  expect(difference(single.monitors.p.values, one.monitors.p.values)).toBeLessThan(1e-4);
});

test("single precision holds at any scale", async () => {
  const at = async (metre, precision) => {
    const scaled = (point) => point.map((x) => x * metre);
    const waveform = gaussian({ frequency: 3e8 / metre, width: 3e-9 * metre });
    const problem = cube({
      domain: box([0, 0, 0], scaled([1, 0.7, 0.6])),
      sources: [pointSource({ at: scaled([0.2, 0.2, 0.3]), direction: "z", waveform })],
      monitors: [probe("p", { at: scaled([0.8, 0.5, 0.3]) })],
      duration: 20e-9 * metre,
      solver: grid({ spacing: 0.05 * metre }),
    });
    return (await simulate(problem, { precision })).monitors.p.values;
  };
  for (const metre of [1e-13, 1e13])
    expect(difference(await at(metre, "f32"), await at(metre, "f64"))).toBeLessThan(1e-4);
});

test("the limit that is refused is the one that holds, and names its object", async () => {
  const problem = (courant) =>
    small({
      objects: [{ name: "foam", ...circle([0.5, 0.3], 0.2), material: { epsilon: 0.25 } }],
      solver: grid({ stencil: "yee", spacing: 0.02, step: (courant * 0.02) / C }),
    });
  const error = await check(problem(0.5)).catch((caught) => caught);
  expect(error.message).toMatch(/solver.step: .* unstable.*objects\[0\] \("foam"\), where ε∞ is 0.25/);
  expect((error.fields.limit * C) / 0.02).toBeCloseTo(0.5 * Math.SQRT1_2, 6);
  await simulate({ ...problem(0.3535), duration: 300e-9 });
});

const metal = { objects: [{ ...circle([0.5, 0.3], 0.1), material: "pec" }] };
const lossy = { background: { conductivity: 0.01 } };

test.each([
  [{ time: "laguerre" }, {}, /has no "laguerre"/],
  [{ order: 2 }, {}, /only the method "rpim"/],
  [{ method: "rpim", stencil: "yee" }, {}, /only the method "grid"/],
  [{ stencil: "collocated" }, metal, /would reach through objects\[0\]/],
  [{ stencil: "taylor" }, { ...cube(), objects: [{ ...BALL, material: "pec" }] }, /false modes at objects\[0\]/],
  [{ integrator: "splitting" }, lossy, /takes no conductivity.*background/],
  [{ integrator: "gauss" }, { boundary: "open" }, /closed or periodic/],
  [{ stencil: "phase", integrator: "splitting" }, {}, /cancel the error of "verlet"/],
  [{ stencil: "yee", averaging: "sharpened" }, {}, /needs a wide staggered stencil/],
  [{ stencil: "yee", courant: 0.6 }, metal, /cells that objects\[0\] cuts/],
  [{ courant: 0.2, step: 1e-12 }, {}, /not both/],
  [{ pml: { thickness: { zmin: 0.1 } } }, { boundary: "open" }, /"zmin" is no open face/],
  [
    { spacing: 0.05 },
    { objects: [{ ...circle([0.51, 0.31], 0.01), material: { epsilon: 9 } }] },
    /too small for the spacing/,
  ],
  [{ spacing: 1e-7 }, {}, /too large/],
  [{ map: { x: "x + 0.1", y: "y" } }, {}, /must keep in place the wall xmin/],
  [{ map: { x: "x + 0.4*sin(2*pi*x)", y: "y" } }, {}, /folds the grid/],
  [{ map: { x: "x + 0.05*sin(pi*x)", y: "y" } }, { boundary: "open" }, /within three cells of the open face/],
  [{}, { initial: { ez: "process.exit(1)" } }, /no known operator or function/],
  [{}, { initial: { ez: "2 x" } }, /with \* between factors|cannot be read/],
  [{}, { initial: { ez: "sin(z)" } }, /"z" is unknown/],
  [{}, { initial: { ez: "1/x" } }, /not a finite number at \(0, 0\)/],
  [{}, { initial: { ex: 1 } }, /no such field/],
  [{}, { sources: [] }, /nothing would happen/],
  [{}, { sources: [], initial: { ez: 1 } }, /solver.spacing: missing/],
  [{ method: "rpim" }, { initial: { ez: 1 } }, /starts from rest/],
  [{ method: "rpim" }, { monitors: [energy("e")] }, /no energy or divergence/],
])("%j with %j is refused", async (solver, changes, message) => {
  await expect(check(small({ ...changes, solver: grid(solver) }))).rejects.toThrow(message);
});

test.each([
  ["-x^2", -9],
  ["(-x)^2", 9],
  ["2^-1", 0.5],
  ["2^3^2", 512],
  ["-2*x**2 + 1", -17],
  ["exp(-(x-1)^2/4)", Math.exp(-1)],
  ["max(x, 5) * (x > 2)", 5],
  ["1e-3*eta0*eps0*c0", 1e-3],
])("the formula %s reads as in mathematics", async (ez, value) => {
  const problem = maxwell({
    domain: box([0], [8]),
    initial: { ez },
    monitors: [probe("p", { at: [3] })],
    duration: 1e-8,
    solver: { spacing: 1 },
  });
  expect((await simulate(problem)).monitors.p.values[0]).toBeCloseTo(value, 12);
});
