// 3-D problems whose answers are known.
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import {
  box,
  check,
  cylinder,
  FieldloomError,
  file,
  gaussian,
  group,
  inspect,
  intersection,
  difference as less,
  lineSource,
  maxwell,
  pointSource,
  prism,
  probe,
  saveResult,
  simulate,
  snapshot,
  sphere,
  union,
} from "fieldloom";
import { describe, expect, test } from "vitest";
import { asciiStl, binaryStl, boxTriangles, gmsh, latticeMesh, save, turned } from "./meshes";
import {
  BACKENDS,
  C,
  difference,
  HERTZ,
  MU_0,
  PULSE,
  peak,
  pulseAt,
  ring,
  SAMPLES,
  scratch,
  worstMiss,
} from "./support";

const room = (changes = {}) =>
  maxwell({
    domain: box([0, 0, 0], [1, 0.7, 0.5]),
    sources: [pointSource({ at: [0.15, 0.2, 0.2], direction: [1, 2, 3], waveform: gaussian(PULSE) })],
    monitors: [probe("p", { at: [0.85, 0.5, 0.3] })],
    duration: 20e-9,
    solver: { spacing: 0.1, refine: false },
    ...changes,
  });

const rings = (backend, exact, changes, at = [-0.25, 0.3, 0.2], from = [0.3, 0.2, 0.15]) =>
  ring(backend, exact, at, from, { polarization: undefined, ...changes });

const volumes = ({ points, cells, objects }) =>
  objects.reduce((sums, object, cell) => {
    const [a, b, c] = [1, 2, 3].map((k) =>
      [0, 1, 2].map((i) => points[3 * cells[4 * cell + k] + i] - points[3 * cells[4 * cell] + i]),
    );
    const size =
      [0, 1, 2].reduce(
        (sum, i) => sum + a[i] * (b[(i + 1) % 3] * c[(i + 2) % 3] - b[(i + 2) % 3] * c[(i + 1) % 3]),
        0,
      ) / 6;
    sums[object] = (sums[object] ?? 0) + size;
    return sums;
  }, {});

/** The root of f between two points. */
const root = (f, low, high) =>
  high - low < 1e-12
    ? low
    : f(low) * f((low + high) / 2) > 0
      ? root(f, (low + high) / 2, high)
      : root(f, low, (low + high) / 2);
/** Ez of a box 2 by 1.6 whose half x < 0 has ε = 4. */
const HALF_FILLED = root(
  (k) => {
    const [dense, decay] = [Math.sqrt(4 * k * k - (Math.PI / 1.6) ** 2), Math.sqrt((Math.PI / 1.6) ** 2 - k * k)];
    return dense / Math.tan(dense) + decay / Math.tanh(decay);
  },
  1.3,
  1.8,
);

const TM010 = 2.404826;
const can = cylinder([0, 0, 0.25], 1, 0.5);

describe.each(BACKENDS)("on %s", (backend) => {
  test.each([
    ["a cylinder", [TM010], () => ({ domain: can })],
    [
      "a prism on a right triangle",
      [(Math.PI / 3) * Math.sqrt(5)],
      () => ({
        domain: prism(
          [
            [-1, -1],
            [2, -1],
            [-1, 2],
          ],
          0,
          0.5,
        ),
      }),
    ],
    [
      "a half-filled box",
      [HALF_FILLED],
      () => ({
        domain: box([-1, -0.8, 0], [1, 0.8, 0.5]),
        objects: [{ ...box([-9, -9, -9], [0, 9, 9]), material: { epsilon: 4 } }],
      }),
    ],
    [
      "an STL can",
      [TM010 * 1.000357],
      () => ({
        domain: file(
          save(
            "can.stl",
            binaryStl(
              turned(
                [
                  [0, 0],
                  [1e3, 0],
                  [1e3, 500],
                  [0, 500],
                ],
                96,
              ),
            ),
          ),
          { unit: "mm" },
        ),
      }),
    ],
  ])("%s rings at its exact mode, with no solver key", async (_, exact, changes) => {
    expect(worstMiss(await rings(backend, exact, changes()), exact)).toBeLessThan(1e-3);
  });

  test("a periodic cell carries a plane wave out through its open ends", async () => {
    // Line currents a period apart act as a sheet, once the evanescent waves have died away.
    const side = 0.2;
    const problem = room({
      domain: box([0, 0, -0.2], [side, side, 0.6]),
      boundary: { zmin: "open", zmax: "open", default: "periodic" },
      sources: [lineSource({ from: [0, 0.07, 0], to: [side, 0.07, 0], waveform: gaussian(PULSE) })],
      monitors: [
        probe("p", { field: "ex", at: [0.03, 0.15, 0.4] }),
        probe("h", { field: "hy", at: [0.03, 0.15, 0.4] }),
      ],
      duration: 25e-9,
      solver: {},
    });
    const { p, h } = (await simulate(problem, { backend })).monitors;
    const exact = p.times.map((t) => -pulseAt(t - 0.4 / C) / (2 * side));
    expect(difference(h.values, exact)).toBeLessThan(1e-2);
    expect(
      difference(
        p.values.map((x) => x / (MU_0 * C)),
        exact,
      ),
    ).toBeLessThan(1e-2);
  });
});

const lossy = [{ ...sphere([0.5, 0.35, 0.1], 0.22), material: { epsilon: 2, mu: 1.3, conductivity: 0.005 } }];

test("back ends, thread counts and linear solvers agree", async () => {
  const monitors = [...room().monitors, snapshot("s", { field: "hx", times: [14e-9] })];
  const problem = room({
    boundary: { xmax: "open", ymin: "pmc", default: "pec" },
    objects: lossy,
    monitors,
    solver: { spacing: 0.13, refine: false },
  });
  const [native, wasm] = [await simulate(problem, { threads: 1 }), await simulate(problem, { backend: "wasm" })];
  expect((await simulate(problem, { threads: 3 })).monitors).toEqual(native.monitors);
  expect(wasm.mesh.points).toEqual(native.mesh.points);
  const iterated = await simulate({ ...problem, solver: { ...problem.solver, linear: "iterative" } });
  expect([native.solver.linear, iterated.solver.linear]).toEqual(["direct", "iterative"]);
  for (const [other, tolerance] of [
    [wasm, 1e-9],
    [iterated, 1e-6],
  ]) {
    expect(difference(other.monitors.p.values, native.monitors.p.values)).toBeLessThan(tolerance);
    expect(difference(other.monitors.s.frames[0], native.monitors.s.frames[0])).toBeLessThan(tolerance);
  }
});

test("a factor that does not fit gives way to iteration, and a problem that does not fit is refused", async () => {
  const problem = room({ solver: { spacing: 0.03 } });
  const { bytes, solver } = await check(problem);
  expect([solver.linear, (await check(problem, { memoryLimit: 0.75 * bytes })).solver.linear]).toEqual([
    "direct",
    "iterative",
  ]);
  await expect(check(room({ solver: { spacing: 1e-5 } }))).rejects.toMatchObject({ code: "too-large" });
});

test("the lattice and the edge functions agree on E and H from both kinds of current", async () => {
  const sources = [
    ...room().sources,
    pointSource({
      at: [0.2, 0.45, 0.3],
      current: "magnetic",
      direction: "y",
      waveform: gaussian({ ...PULSE, amplitude: 300 }),
    }),
  ];
  const monitors = ["ex", "hz"].map((field) => probe(field, { field, at: [0.8, 0.4, 0.25] }));
  const common = {
    sources,
    monitors,
    boundary: { ymin: "pmc", zmax: "pmc", default: "pec" },
    background: { conductivity: 1e-3 },
  };
  const [edges, lattice] = [
    await simulate(room({ ...common, solver: {} })),
    await simulate(room({ ...common, solver: { method: "rpim-staggered", spacing: 0.0125 } })),
  ];
  for (const { name } of monitors)
    expect(difference(lattice.monitors[name].values, edges.monitors[name].values)).toBeLessThan(1.5e-2);
});

test("a snapshot shows the mode, and is saved as tetrahedra", async () => {
  const waveform = gaussian({ frequency: TM010 * HERTZ, width: 6 / C });
  const monitors = [snapshot("s", { times: [50 / C, 50.7 / C] })];
  const result = await simulate(
    room({
      domain: can,
      sources: [pointSource({ at: [0, 0, 0.25], direction: "z", waveform })],
      monitors,
      duration: 51 / C,
      solver: {},
    }),
  );
  const [{ points }, frame] = [result.mesh, result.monitors.s.frames.toSorted((a, b) => peak(b) - peak(a))[0]];
  const bessel = (x) => [0, 1, 2, 3, 4, 5, 6].reduceRight((sum, k) => 1 - (sum * x * x) / (4 * (k + 1) ** 2), 1);
  const shape = frame.map((_, i) => bessel(TM010 * Math.hypot(points[3 * i], points[3 * i + 1])));
  const size = frame.reduce((sum, x, i) => sum + x * shape[i], 0) / shape.reduce((sum, x) => sum + x * x, 0);
  expect(
    difference(
      frame.map((x) => x / size),
      shape,
    ),
  ).toBeLessThan(0.08);
  const folder = join(scratch(), "out");
  await saveResult(result, folder);
  expect(readFileSync(join(folder, "s.cells.npy"), "latin1")).toContain(`(${result.mesh.objects.length}, 4)`);
  expect(readFileSync(join(folder, "report.html"), "utf8")).toContain("z = 250 mm");
});

test.each([
  ["a plate far thinner than a cell", () => box([0.5, -1, -1], [0.5005, 1, 1])],
  ["a thin curved shell", () => less(sphere([0.85, 0.5, 0.3], 0.3), sphere([0.85, 0.5, 0.3], 0.299))],
  [
    "a hollow STL part",
    () =>
      file(
        save(
          "a.stl",
          asciiStl({
            a: [
              ...boxTriangles([0.6, 0.3, 0.1], [0.95, 0.65, 0.45]),
              ...boxTriangles([0.601, 0.301, 0.101], [0.949, 0.649, 0.449]),
            ],
          }),
        ),
      ),
  ],
])("%s lets nothing through", async (_, shape) => {
  const { monitors } = await simulate(
    room({
      objects: [{ ...shape(), material: "pec" }],
      monitors: [...room().monitors, probe("lit", { at: [0.4, 0.2, 0.2] })],
    }),
  );
  expect([peak(monitors.p.values), peak(monitors.lit.values) > 1]).toEqual([0, true]);
});

test("a Gmsh volume's groups serve as materials and walls, with its own cells or with new ones", async () => {
  const groupOf = ([x, , z], dimension) =>
    dimension === 3 ? (x < 0.5 ? "dense" : "air") : z === 0 ? "floor" : z === 1 ? "lid" : "sides";
  const path = save(
    "box.msh",
    gmsh(latticeMesh([4, 3, 2], { map: ([x, y, z]) => [2 * x - 1, 1.6 * y - 0.8, 0.5 * z], groupOf }), {
      version: 4.1,
      binary: true,
    }),
  );
  const material = { epsilon: 4 };
  for (const changes of [
    { objects: [{ ...group("dense"), material }], boundary: { floor: "periodic", lid: "periodic" } },
    {
      objects: [{ ...box([-9, -9, -9], [0, 9, 9]), material }],
      boundary: { default: "pmc", sides: "pec", floor: "pec", lid: "pec" },
    },
  ]) {
    expect(
      worstMiss(await rings("native", [HALF_FILLED], { domain: file(path), ...changes }), [HALF_FILLED]),
    ).toBeLessThan(1e-3);
  }
});

test("cells close in on a re-entrant edge", async () => {
  const changes = { domain: less(box([-1, -1, 0], [1, 1, 0.3]), box([0, -2, -1], [2, 0, 1])) };
  const exact = [Math.sqrt(9.6397238)];
  expect(worstMiss(await rings("native", exact, changes, [-0.25, 0.3, 0.2], [-0.4, 0.2, 0.15]), exact)).toBeLessThan(
    1e-3,
  );
});

test("random solids are filled with cells of the right volume", async () => {
  const tenths = (min, max) => fc.integer({ min, max }).map((n) => n / 10);
  const [place, size] = [fc.tuple(tenths(5, 9), tenths(0, 7), tenths(0, 5)), tenths(2, 3)];
  const primitive = fc.oneof(
    fc
      .tuple(place, size, size)
      .map(([at, a, b]) => [
        box(at, [at[0] + a, at[1] + b, at[2] + a]),
        (p) => p.every((x, i) => x > at[i] && x < at[i] + [a, b, a][i]),
      ]),
    fc.tuple(place, size).map(([at, r]) => [sphere(at, r), (p) => Math.hypot(...p.map((x, i) => x - at[i])) < r]),
    fc.tuple(place, size, fc.constantFrom([0, 0, 1], [1, 0, 0], [0, 0.6, 0.8])).map(([at, r, axis]) => {
      const along = (p) => p.reduce((sum, x, i) => sum + (x - at[i]) * axis[i], 0);
      return [
        cylinder(at, r, 0.4, axis),
        (p) => Math.abs(along(p)) < 0.2 && Math.hypot(...p.map((x, i) => x - at[i])) ** 2 - along(p) ** 2 < r * r,
      ];
    }),
  );
  const booleans = [
    [union, (a, b) => a || b],
    [intersection, (a, b) => a && b],
    [less, (a, b) => a && !b],
  ];
  const samples = Array.from({ length: 40_000 }, (_, i) =>
    [
      [0.8191725134, 1],
      [0.6710436067, 0.7],
      [0.5497004779, 0.5],
    ].map(([step, side]) => (((i + 1) * step) % 1) * side),
  );
  await fc.assert(
    fc.asyncProperty(
      primitive,
      primitive,
      fc.constantFrom(...booleans),
      fc.constantFrom("pec", { epsilon: 2 }),
      async (a, b, [combine, holds], material) => {
        const exact = (0.35 * samples.filter((p) => holds(a[1](p), b[1](p))).length) / samples.length;
        const problem = room({
          objects: [{ ...combine(a[0], b[0]), material }],
          monitors: [],
          solver: { ...room().solver, orders: 3 },
        });
        const result = await simulate(problem).catch((error) => error);
        if (result instanceof FieldloomError)
          return void expect([result.message, exact < 1e-4]).toEqual([
            expect.stringMatching(/no part of it shows/),
            true,
          ]);
        expect(result.warnings.filter((warning) => !warning.startsWith("solver"))).toEqual([]);
        // The cells are shown with flat faces, which cut a little off a curve.
        expect(Math.abs(0.35 - volumes(result.mesh)[0] - exact)).toBeLessThan(0.03 * exact + 1e-3);
      },
    ),
    { seed: Number(process.env.SCENE_SEED ?? 1), numRuns: Number(process.env.SCENES ?? 25), endOnFailure: true },
  );
});

test.each([
  [{ polarization: "te" }, /polarization: a 3-D problem has all six fields/],
  [
    { objects: [{ shape: "circle", center: [0, 0], radius: 1, material: "pec" }] },
    /objects\[0\]: this circle is 2-D, and the domain is 3-D/,
  ],
  [{ monitors: [probe("p", { at: [0.5, 0.5] })] }, /monitors\[0\]\.at: expected three coordinates/],
  [{ monitors: [probe("p", { at: [0.5, 0.5, 2] })] }, /is outside the domain/],
  [{ objects: [{ ...sphere([0.85, 0.5, 0.3], 0.1), material: "pec" }] }, /is inside objects\[0\], a perfect conductor/],
  [{ objects: [{ ...sphere([5, 5, 5], 0.1), material: "pec" }] }, /no part of it shows/],
  [{ boundary: { zmin: "periodic", default: "pec" } }, /zmin is periodic, so zmax must be too/],
  [{ solver: { time: "leapfrog" } }, /in 3-D the method "rpim" has no "leapfrog"/],
  [{ solver: { method: "rpim-wave" } }, /is 2-D/],
  [{ solver: { method: "rpim-staggered", orders: 9 } }, /no Laguerre series/],
  [{ boundary: "open", solver: { pml: { kappa: 2 } } }, /solver\.pml\.kappa: .* no such option/],
  [{ domain: file("missing.stl") }, /missing\.stl: there is no such file/],
])("%j is refused", async (changes, message) => {
  await expect(check(room(changes))).rejects.toThrow(message);
});

describe.skipIf(!existsSync(SAMPLES))("files from other projects", () => {
  test.each([
    [4, 5e-4],
    [2, 1e-2],
  ])("the curved cylinder mesh gives TM010 at order %i", async (order, tolerance) => {
    const [exact, domain] = [[2.903636e9 / HERTZ], file(join(SAMPLES, "cylinder_tet.msh"), { unit: "cm" })];
    const found = await rings(
      "native",
      exact,
      { domain, background: { epsilon: 2.08 }, solver: { order, spacing: 0.008 } },
      [0.004, -0.003, 0.035],
      [0, 0, 0.0274],
    );
    expect(worstMiss(found, exact)).toBeLessThan(tolerance);
  });

  test.each([
    ["angle_block.STL", 1.145523],
    ["multibody.stl", undefined],
  ])("%s is filled with cells", async (name, exact) => {
    const objects = [{ ...file(join(SAMPLES, name)), material: { epsilon: 1.5 } }];
    const result = await simulate(
      room({ domain: box([-1, -1, -1.5], [1, 1.2, 0.5]), objects, monitors: [], solver: { spacing: 0.15, orders: 3 } }),
    );
    expect(result.warnings.filter((warning) => !warning.startsWith("solver"))).toEqual([]);
    expect(Math.abs(volumes(result.mesh)[1] / (exact ?? (await inspect(join(SAMPLES, name))).volume) - 1)).toBeLessThan(
      5e-3,
    );
  });
});
