// Sheets, slots, periodic faces, graded nodes and imported geometry in 2-D.
import { existsSync } from "node:fs";
import { join } from "node:path";
import {
  box,
  check,
  circle,
  file,
  gaussian,
  group,
  lineSource,
  pointSource,
  probe,
  sheet,
  simulate,
  spectrum,
} from "fieldloom";
import { describe, expect, test } from "vitest";
import { gmsh, latticeMesh, save } from "./meshes";
import { BACKENDS, C, difference, MU_0, PULSE, peak, ring, SAMPLES, small, worstMiss } from "./support";

const traceOf = async (problem, options = {}) => (await simulate(problem, options)).monitors.p.values;
const magnetic = (at) => [pointSource({ at, current: "magnetic", waveform: gaussian(PULSE) })];

/** The unit square bent into the unit disc. */
const toDisc = ([u, v]) =>
  [
    [u, v],
    [v, u],
  ].map(([a, b]) => (2 * a - 1) * Math.sqrt(1 - (2 * b - 1) ** 2 / 2));

describe.each(BACKENDS)("on %s", (backend) => {
  test.each([
    ["tm", [Math.PI]],
    ["te", [1.165561, 1.841184]],
  ])("a disc with a radial fin rings at the zeros of half-order Bessel functions: %s", async (polarization, exact) => {
    const changes = {
      polarization,
      domain: circle([0, 0], 1),
      objects: [
        {
          ...sheet([
            [0, 0],
            [2, 0],
          ]),
          material: "pec",
        },
      ],
    };
    expect(worstMiss(await ring(backend, exact, [-0.3, 0.45], [0.2, 0.5], changes), exact)).toBeLessThan(1e-3);
  });

  test.each([2, 4])("a closed sheet lets nothing through: order %i", async (order) => {
    const objects = [
      {
        ...sheet([
          [0.5, -1],
          [0.6, 0.3],
          [0.5, 1],
        ]),
        material: "pec",
      },
    ];
    const monitors = [probe("p", { at: [0.61, 0.3] }), probe("lit", { at: [0.59, 0.3] })];
    const found = (
      await simulate(
        small({ polarization: "te", sources: magnetic([0.2, 0.2]), objects, monitors, solver: { order } }),
        { backend },
      )
    ).monitors;
    expect([peak(found.p.values), peak(found.lit.values) > 1e-4]).toEqual([0, true]);
  });

  test("a grating of slots 1/1000 of a wavelength wide passes what its capacitance lets through", async () => {
    // Marcuvitz (1951): B/Y₀ = (4d/λ)·ln csc(πw/2d), to order (d/λ)².
    const [period, slot, wavelength] = [0.05, 1e-3, C / PULSE.frequency];
    const lips = [
      [0, 0.02],
      [0.02 + slot, period],
    ].map((ends) => ({ ...sheet(ends.map((y) => [0, y])), material: "pec" }));
    const problem = small({
      polarization: "te",
      domain: box([-0.3, 0], [0.3, period]),
      boundary: { xmin: "open", xmax: "open", default: "periodic" },
      objects: lips,
      sources: [lineSource({ from: [-0.2, 0], to: [-0.2, period], direction: "y", waveform: gaussian(PULSE) })],
      monitors: [spectrum("s", { field: "ey", at: [0.2, 0.01], frequencies: [PULSE.frequency] })],
    });
    const { transfer } = (await simulate(problem, { backend })).monitors.s;
    const passed = (2 * Math.hypot(transfer.real[0], transfer.imaginary[0])) / (MU_0 * C);
    const susceptance = ((4 * period) / wavelength) * -Math.log(Math.sin((Math.PI * slot) / (2 * period)));
    expect((2 * Math.sqrt(passed ** -2 - 1)) / susceptance).toBeCloseTo(1, 2);
  });

  test.each([
    ["tm", 4],
    ["te", 4],
    ["te", 2],
  ])("a periodic cell does not care where it is cut: %s, order %i", async (polarization, order) => {
    const rods = [0, 1].flatMap((x) => [
      { ...circle([x + 0.1, 0.4], 0.15), material: { epsilon: 4 } },
      { ...box([x + 0.3, 0.1], [x + 0.45, 0.2]), material: "pec" },
    ]);
    const run = (from, objects) => {
      const sources =
        polarization === "tm" ? [pointSource({ at: [0.6, 0.55], waveform: gaussian(PULSE) })] : magnetic([0.6, 0.55]);
      const monitors = [probe("p", { at: [0.8, 0.12] })];
      return traceOf(
        small({
          polarization,
          domain: box([from, 0], [from + 1, 0.7]),
          boundary: "periodic",
          objects,
          sources,
          monitors,
          duration: 20e-9,
          solver: { order },
        }),
        { backend },
      );
    };
    // The first cut passes through the rod, and the second along a side of the metal.
    expect(difference(await run(0, rods.slice(0, 3)), await run(0.3, rods.slice(1, 3)))).toBeLessThan(
      order === 4 ? 3e-3 : 2e-2,
    );
  });

  test("a second-order mesh keeps its curves", async () => {
    const path = save(
      "disc.msh",
      gmsh(
        latticeMesh([6, 6], { order: 2, map: toDisc, groupOf: (_, dimension) => (dimension === 1 ? "rim" : "air") }),
        { version: 4.1 },
      ),
    );
    expect(
      worstMiss(
        await ring(backend, [2.404826], [-0.3, 0.45], [0.2, 0.5], { domain: file(path), solver: { spacing: 0.08 } }),
        [2.404826],
      ),
    ).toBeLessThan(1e-4);
    expect(
      worstMiss(
        await ring(backend, [1.841184], [-0.3, 0.45], [0.2, 0.5], {
          domain: file(path),
          boundary: { rim: "pmc" },
          solver: { spacing: 0.08 },
        }),
        [1.841184],
      ),
    ).toBeLessThan(1e-4);
  });
});

test("groups of a mesh serve as materials, walls, sheets and open ends", async () => {
  const groupOf = ([x, y], dimension) => {
    if (dimension === 2) return x > 0.4 && x < 0.6 ? "slab" : "air";
    return x === 1 ? "port" : y === 0 ? "floor" : x === 0.7 && y > 0.5 ? "fin" : undefined;
  };
  const path = save(
    "guide.msh",
    gmsh(latticeMesh([10, 4], { map: ([x, y]) => [100 * x, 70 * y], groupOf, inner: true })),
  );
  const material = { epsilon: 3 };
  const common = { polarization: "te", sources: magnetic([0.23, 0.21]) };
  const imported = small({
    ...common,
    domain: file(path, { unit: "cm" }),
    boundary: { port: "open", floor: "pmc", fin: "pec" },
    objects: [{ ...group("slab"), material }],
  });
  const drawn = small({
    ...common,
    boundary: { xmax: "open", ymin: "pmc", default: "pec" },
    objects: [
      { ...box([0.4, 0], [0.6, 0.7]), material },
      {
        ...sheet([
          [0.7, 0.35],
          [0.7, 0.7],
        ]),
        material: "pec",
      },
    ],
  });
  expect(difference(await traceOf(imported), await traceOf(drawn))).toBeLessThan(3e-3);
  await expect(check({ ...imported, boundary: { flor: "pmc" } })).rejects.toThrow(
    /no boundary group "flor"\. Did you mean "floor"/,
  );
  await expect(check({ ...imported, objects: [{ ...group("port"), material }] })).rejects.toThrow(
    /no 2-D group "port"/,
  );
});

test("a cloud keeps its nodes, its bay and its hole", async () => {
  // An L of three unit squares with a square hole, on a lattice; nodes on its edges are flagged.
  const inside = (x, y) =>
    Math.abs(x) < 1 && Math.abs(y) < 1 && !(x > 0 && y < 0) && !(Math.abs(x + 0.5) < 0.2 && Math.abs(y - 0.5) < 0.2);
  const rows = Array.from({ length: 21 * 21 }, (_, i) => [
    ((i % 21) - 10) / 10,
    (Math.floor(i / 21) - 10) / 10,
  ]).flatMap(([x, y]) => {
    const around = [0, 1, 2, 3].filter((k) => inside(x + (k % 2 ? 0.05 : -0.05), y + (k > 1 ? 0.05 : -0.05))).length;
    return around === 0 ? [] : [[around === 4 ? x + 0.02 * Math.sin(99 * x * y) : x, y, Number(around < 4)]];
  });
  const path = save("cloud.csv", `x (m),y (m),boundary\n${rows.join("\n")}`);
  const { mesh } = await simulate(small({ domain: file(path), solver: { spacing: 0.12 } }));
  const corner = (i) => [mesh.points[2 * mesh.cells[i]], mesh.points[2 * mesh.cells[i] + 1]];
  const area = mesh.objects.reduce((sum, _, cell) => {
    const [[ax, ay], [bx, by], [cx, cy]] = [0, 1, 2].map((i) => corner(3 * cell + i));
    return sum + ((bx - ax) * (cy - ay) - (cx - ax) * (by - ay)) / 2;
  }, 0);
  expect(area).toBeCloseTo(3 - 0.16, 10);
  const kept = new Set(Array.from(mesh.cells, (_, i) => String(corner(i))));
  expect(rows.filter(([x, y]) => !kept.has(String([x, y])))).toEqual([]);
});

test("nodes close in on a user's region and in a dense object, and nowhere else", async () => {
  const density = async (changes) => {
    const { points } = (
      await simulate(small({ domain: box([0, 0], [3, 1]), monitors: [], duration: 15e-9, ...changes }))
    ).mesh;
    return [0.5, 2.5].map(
      (x) =>
        points.filter((at, i) => i % 2 === 0 && Math.abs(at - x) < 0.3 && Math.abs(points[i + 1] - 0.5) < 0.3).length,
    );
  };
  const [plain, region, dense] = [
    await density({ solver: { spacing: 0.05 } }),
    await density({ solver: { spacing: 0.05, regions: [{ ...box([2, 0], [4, 1]), spacing: 0.0125 }] } }),
    await density({ objects: [{ ...box([2, 0], [4, 1]), material: { index: 4 } }] }),
  ];
  expect(region[0]).toBe(plain[0]);
  for (const [coarse, fine] of [region, dense]) expect(Math.abs(fine / coarse / 16 - 1)).toBeLessThan(0.2);
});

describe.skipIf(!existsSync(SAMPLES))("files from other projects", () => {
  test("the annulus rings near the root for its circles", async () => {
    // Its outline is polygons, which moves the root of J₀(ka)Y₀(kb) = J₀(kb)Y₀(ka) by about 1 %.
    expect(
      worstMiss(
        await ring("native", [7.632], [-0.1, 0.28], [0.25, 0.1], { domain: file(join(SAMPLES, "annulus.msh")) }),
        [7.632],
      ),
    ).toBeLessThan(2e-2);
  });

  test("the lake's lowest mode hardly moves when nodes are added", async () => {
    const at = [
      [0.45, 0.27],
      [0.25, 0.3],
    ];
    const lowest = async (solver) =>
      (await ring("native", [10], ...at, { domain: file(join(SAMPLES, "TIT_p.csv")), solver }))[0];
    expect((await lowest({})) / (await lowest({ spacing: 0.008 }))).toBeCloseTo(1, 3);
  });
});
