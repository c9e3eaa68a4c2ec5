// Material files, and the poles that are fitted to them.
import { existsSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { box, check, flux, gaussian, inspect, maxwell, planeWave, simulate } from "fieldloom";
import { describe, expect, test } from "vitest";
import { C, cli, SAMPLES, scratch } from "./support";

const saved = (name, text) => {
  const path = join(scratch(), name);
  writeFileSync(path, text);
  return path;
};
const formula = (number, coefficients) =>
  `DATA:\n  - type: formula ${number}\n    wavelength_range: 0.3 3\n    coefficients: ${coefficients}\n`;

const halfSpace = (material, frequency, width, monitor = {}) =>
  maxwell({
    domain: box([0], [C / frequency]),
    boundary: "open",
    objects: [{ ...box([(0.5 * C) / frequency], [C / frequency]), material }],
    sources: [planeWave({ direction: "x", waveform: gaussian({ frequency, width }) })],
    monitors: [
      flux("r", { min: [(0.2 * C) / frequency], max: [(0.2 * C) / frequency], frequencies: [frequency], ...monitor }),
    ],
    decay: 1e-5,
    solver: { spacing: C / frequency / 400 },
  });

// Each at 2 µm, worked by hand from the database's definitions.
test.each([
  [1, "0.5 1.5 1", Math.sqrt(3.5)],
  [2, "0 1 2 3 1", Math.sqrt(7)],
  [3, "2 0.5 2 4 -2", Math.sqrt(5)],
  [4, "1 2 1 3 1 3 0 1 2 0.25 2", Math.sqrt(7)],
  [5, "1.5 0.4 -2", 1.6],
  [6, "0.01 0.5 1.25", 1.51],
  [7, "1 3.972 0 0.1 0.01 0.001", 2.624],
  [8, "0.1 0.2 2 0.025", Math.sqrt(5.5)],
  [9, "2 3 1 2 1 3", Math.sqrt(3.5)],
])("formula %i is read", async (number, coefficients, n) => {
  expect(await inspect(saved("m.yml", formula(number, coefficients)), { wavelength: "2 um" })).toMatchObject({
    n: expect.closeTo(n, 12),
    k: 0,
  });
});

test.each([
  [
    "m.yml",
    "DATA:\n  - type: tabulated n\n    data: |\n      0.5 1\n      1.5 3\n  - type: tabulated k\n    data: |\n      0.8 0.4\n      1.2 0.6\n",
  ],
  ["m.yaml", `${formula(5, 2)}  - type: tabulated k\n    data: |\n      0.5 0\n      1.5 1\n`],
  ["m.csv", "wl,n\n0.5,1\n1.5,3\n\nwl,k\n0.5,0\n1.5,1\n"],
  ["m.csv", "WAVELENGTH (NM),N,K,REMARK\n500,1,0,\n1500,3,1,\n"],
  ["m.csv", "0.5,1,0\n1.5,3,1\n"],
  ["m.csv", "Measured 2024\nk;Wavelength (nm);n\n1;1500;3\n0,0;500;1\n"],
  ["m.txt", "freq [THz]\teps'\teps''\n200\t1\t0\n299.792458\t3.75\t2\n400\t1\t0\n"],
  ["m.csv", "energy (eV),Re(eps),Im(eps)\n1,1,0\n1.239841984,3.75,-2\n2,1,0\n"],
])("%s gives n + ik = 2 + 0.5i at 1 µm: %j", async (name, text) => {
  const path = saved(name, text);
  expect(await inspect(path, { wavelength: 1e-6 })).toMatchObject({
    n: expect.closeTo(2, 9),
    k: expect.closeTo(0.5, 9),
  });
});

test.each([
  ["m.yml", "a: 1", /no DATA list/],
  ["m.yml", "DATA:\n  - type: tabulated n2\n    data: 1 1", /"tabulated n2" is not read/],
  ["m.yml", "DATA:\n  - type: tabulated nk\n    data: |\n      0.5 1 0\n      1.5 3\n", /row 2: expected 3 numbers/],
  ["m.yml", "DATA:\n  - type: tabulated k\n    data: |\n      0.5 1\n      1.5 3\n", /no refractive index/],
  ["m.yml", formula(1, "0 one 1"), /"one" is not a number/],
  ["m.csv", "wl,n,k\n0.5,1,-1\n1.5,1,-1\n", /passive/],
  ["m.csv", "wl,n,alpha\n0.5,1,1\n1.5,1,1\n", /column 3 is of an unknown/],
  ["m.csv", "wl,n\n1.2,1\n1.5,1\n", /cover 1.2 µm to 1.5 µm, and 1 µm is outside/],
])("%s is refused: %j", async (name, text, message) => {
  await expect(inspect(saved(name, text), { wavelength: 1e-6 })).rejects.toThrow(message);
});

test("a table made from poles is fitted by poles", async () => {
  const share = fc.integer({ min: 1, max: 100 }).map((x) => x / 100);
  await fc.assert(
    fc.asyncProperty(share, share, share, share, async (a, b, c, d) => {
      const rows = Array.from({ length: 400 }, (_, i) => {
        const w = 0.3 + i / 200;
        const [x, y, z] = [(0.5 + 2 * a) ** 2 - w * w, (0.1 + b) * w, (9 * c) / (w * w + (0.2 * d) ** 2)];
        return [3e14 * w, 2 + x / (x * x + y * y) - z, y / (x * x + y * y) + (z * 0.2 * d) / w].join();
      });
      const { fits, problem } = await check(
        halfSpace({ path: saved("m.csv", `frequency,eps1,eps2\n${rows.join("\n")}`) }, 3e14, 5e-15),
      );
      expect(fits[0].error).toBeLessThan(3e-3);
      expect(problem.objects[0].material.epsilon).toBeGreaterThanOrEqual(1);
    }),
    { seed: 1, numRuns: 4 },
  );
});

test("a band outside the data is an error, unless the material names its own; data that no pole follows give a warning", async () => {
  const path = saved("m.csv", "wl,n\n0.9,1.5\n1.1,1.5\n");
  await expect(check(halfSpace({ path }, 3e14, 5e-15))).rejects.toThrow(
    /objects\[0\]: it must hold from .* outside that. Lengthen the pulse/,
  );
  await expect(check(halfSpace({ path, band: [2.8e14, 2.9e14] }, 3e14, 5e-15))).rejects.toThrow(
    /a monitor asks for 300 THz/,
  );
  const { problem } = await check(halfSpace({ path, band: [2.8e14, 3.2e14] }, 3e14, 5e-15));
  expect(problem.objects[0].material).toEqual({ epsilon: expect.closeTo(2.25, 6), mu: 1, conductivity: 0 });
  const acausal = { path: saved("m.csv", "wl,n\n0.5,1\n2,4\n") };
  expect((await check(halfSpace(acausal, 3e14, 5e-15))).warnings.join()).toMatch(/passive poles miss/);
});

describe.skipIf(!existsSync(SAMPLES))("files from refractiveindex.info", () => {
  test.each([
    ["Ag-Johnson.yml", 0.6168, 0.06, 4.152, 0.05],
    ["SiO2-Malitson.yml", 0.5876, 1.458462, 0, 1e-4],
    ["SiO2-Malitson.yml", 1.55, 1.444024, 0, 1e-4],
    ["Si-Li-293K.yml", 1.55, 3.4757, 0, 5e-4],
  ])("%s at %f µm reads as listed, and reflects as Fresnel says", async (name, microns, n, k, error) => {
    const [path, frequency] = [join(SAMPLES, name), C / (microns * 1e-6)];
    const { out } = await cli("inspect", path, "--wavelength", `${microns} um`, "--json");
    expect(JSON.parse(out)).toMatchObject({ n: expect.closeTo(n, 6), k: expect.closeTo(k, 6) });
    const { monitors, fits, warnings } = await simulate(halfSpace({ path }, frequency, 3 / frequency));
    expect(warnings).toEqual([]);
    expect(fits[0].error).toBeLessThan(error);
    expect(monitors.r.reflectance[0] / (((1 - n) ** 2 + k * k) / ((1 + n) ** 2 + k * k))).toBeCloseTo(1, 2);
  });
});
