// The promise: back ends agree to 1e-9, and threads or a second run change no bit.
import { circle, gaussian, pointSource, probe, simulate, snapshot } from "fieldloom";
import { describe, expect, test } from "vitest";
import { difference, PULSE, SOLVERS, small } from "./support";

const scene = (polarization, solver) =>
  small({
    polarization,
    boundary: { xmin: "open", xmax: "pec", ymin: "pmc", ymax: "open" },
    objects: [{ ...circle([0.55, 0.35], 0.15), material: { epsilon: 3, mu: 1.2, conductivity: 0.01 } }],
    sources: [
      pointSource({ at: [0.23, 0.21], direction: polarization === "tm" ? "z" : "x", waveform: gaussian(PULSE) }),
    ],
    monitors: [
      probe("p", { at: [0.81, 0.52] }),
      snapshot("s", { field: polarization === "tm" ? "hx" : "ey", times: [14e-9] }),
    ],
    solver: { spacing: 0.03, ...solver },
  });

const lattice = (time) => [time, { method: "rpim-staggered", time }];

describe.each(["tm", "te"])("%s", (polarization) => {
  test.each([...Object.entries(SOLVERS), lattice("laguerre-coupled"), lattice("laguerre-split")])(
    "native and WASM agree: %s",
    async (_, solver) => {
      const [native, wasm] = await Promise.all(
        ["native", "wasm"].map((backend) => simulate(scene(polarization, solver), { backend })),
      );
      expect([native.solver.backend, wasm.solver.backend]).toEqual(["native", "wasm"]);
      expect(wasm.mesh.points).toEqual(native.mesh.points);
      expect(difference(wasm.monitors.p.values, native.monitors.p.values)).toBeLessThan(1e-9);
      expect(difference(wasm.monitors.s.frames[0], native.monitors.s.frames[0])).toBeLessThan(1e-9);
    },
  );
});

test("any thread count gives the same bits", async () => {
  const run = async (threads) => (await simulate(scene("te", { spacing: 0.008 }), { threads })).monitors;
  expect(await run(3)).toEqual(await run(1));
});

test("the seed sets the nodes, and the answer hardly depends on it", async () => {
  const [first, other] = await Promise.all([1, 2].map((seed) => simulate(scene("tm", { seed }))));
  expect(other.mesh.points).not.toEqual(first.mesh.points);
  expect(difference(other.monitors.p.values, first.monitors.p.values)).toBeLessThan(1e-3);
});

test("a result's problem, with its defaults filled in, runs again to the same bits", async () => {
  const first = await simulate(scene("te", { spacing: undefined }));
  const again = await simulate(JSON.parse(JSON.stringify(first.problem)));
  expect(again.problem).toEqual(first.problem);
  expect(again.monitors).toEqual(first.monitors);
});
