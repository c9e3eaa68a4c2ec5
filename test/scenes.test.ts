// Properties that hold for any scene.
import fc from "fast-check";
import { box, circle, ellipse, FieldloomError, gaussian, pointSource, polygon, probe, simulate } from "fieldloom";
import { expect, test } from "vitest";
import { difference, PULSE, small } from "./support";

// On a coarse lattice, so that shapes often touch, nest or coincide.
const tenths = (min, max) => fc.integer({ min, max }).map((n) => n / 10);
const place = fc.tuple(tenths(3, 8), tenths(0, 7));
const size = tenths(1, 2);
const primitive = fc.oneof(
  fc.tuple(place, size, size).map(([[x, y], w, h]) => box([x, y], [x + w, y + h])),
  fc.tuple(place, size).map(([center, radius]) => circle(center, radius)),
  fc.tuple(place, size, size, fc.nat(5)).map(([center, a, b, k]) => ellipse(center, [a, b], (k * Math.PI) / 6)),
  fc.array(place, { minLength: 3, maxLength: 5 }).map(polygon),
);
const shape = fc.oneof(
  primitive,
  fc.record({ shape: fc.constantFrom("union", "intersection", "difference"), shapes: fc.tuple(primitive, primitive) }),
);
const material = fc.constantFrom("pec", "pmc", { epsilon: 3 }, { mu: 2 }, { epsilon: 2, conductivity: 0.02 });
const scene = fc.record({
  polarization: fc.constantFrom("te", "tm"),
  boundary: fc.constantFrom("pec", "pmc", "open"),
  objects: fc.array(
    fc.tuple(shape, material).map(([s, m]) => ({ ...s, material: m })),
    { minLength: 1, maxLength: 4 },
  ),
});

test("a random scene is reciprocal and independent of its seed, or is refused because an object is hidden", async () => {
  const ends = [
    [0.04, 0.13],
    [0.05, 0.58],
  ];
  let ran = 0;
  await fc.assert(
    fc.asyncProperty(scene, async (changes) => {
      const current = changes.polarization === "tm" ? "electric" : "magnetic";
      const run = async ([from, to], seed) => {
        const sources = [pointSource({ at: from, current, waveform: gaussian(PULSE) })];
        return (await simulate(small({ ...changes, sources, monitors: [probe("p", { at: to })], solver: { seed } })))
          .monitors.p.values;
      };
      const forward = await run(ends, 1).catch((error) => error);
      if (forward instanceof FieldloomError) return void expect(forward.message).toMatch(/no part of it shows/);
      expect(difference(await run(ends.toReversed(), 2), forward)).toBeLessThan(5e-3);
      ran++;
    }),
    { seed: Number(process.env.SCENE_SEED ?? 1), numRuns: Number(process.env.SCENES ?? 20), endOnFailure: true },
  );
  expect(ran).toBeGreaterThan(10);
});

test("nodes lie on walls and interfaces, and the cells fill each object", async () => {
  const { mesh } = await simulate(
    small({ domain: circle([0.5, 0.4], 0.5), objects: [{ ...circle([0.5, 0.4], 0.2), material: { epsilon: 2 } }] }),
  );
  const radius = (point) => Math.hypot(mesh.points[2 * point] - 0.5, mesh.points[2 * point + 1] - 0.4);
  const radii = (object) => [...mesh.cells].filter((_, i) => mesh.objects[Math.floor(i / 3)] === object).map(radius);
  expect([Math.max(...radii(1)), Math.min(...radii(0)), Math.max(...radii(0))]).toEqual(
    [0.2, 0.2, 0.5].map((r) => expect.closeTo(r, 12)),
  );
});

test("an open domain of any shape gives the field of free space", async () => {
  const run = async (domain) => (await simulate(small({ domain, boundary: "open" }))).monitors.p.values;
  expect(difference(await run(circle([0.5, 0.4], 0.45)), await run(box([-1, -1], [2, 2])))).toBeLessThan(1e-3);
});

test("the answer does not depend on the scale or the place of a problem", async () => {
  const run = async (scale, shift) => {
    const at = (x, y) => [(x + shift) * scale, (y - shift) * scale];
    const waveform = gaussian({ frequency: PULSE.frequency / scale, width: PULSE.width * scale, amplitude: scale });
    const problem = small({
      domain: circle(at(0.5, 0.4), 0.5 * scale),
      sources: [pointSource({ at: at(0.23, 0.21), waveform })],
      monitors: [probe("p", { at: at(0.81, 0.52), interval: 1e-10 * scale })],
      duration: 30e-9 * scale,
    });
    return (await simulate(problem)).monitors.p.values;
  };
  expect(difference(await run(1e-8, 1000), await run(1e3, 0))).toBeLessThan(1e-3);
});
