// Absolute amplitudes, materials and walls, on plane waves whose answers are known.
import { box, gaussian, lineSource, maxwell, probe, sampled, simulate, sine, snapshot, spectrum } from "fieldloom";
import { describe, expect, test } from "vitest";
import { BACKENDS, C, difference, EPSILON_0, MU_0, PULSE, pulseAt, SOLVERS } from "./support";

const ETA = MU_0 * C;

/** A sheet of 1 A/m at x = 0, between walls that keep its wave plane. */
const guide = (polarization, changes = {}, waveform = gaussian(PULSE), xmax = "open") => {
  const side = polarization === "tm" ? "pmc" : "pec";
  return maxwell({
    polarization,
    domain: box([-0.5, 0], [1.5, 0.2]),
    boundary: { xmin: "open", xmax, ymin: side, ymax: side },
    sources: [lineSource({ from: [0, 0], to: [0, 0.2], direction: polarization === "tm" ? "z" : "y", waveform })],
    duration: 40e-9,
    ...changes,
  });
};

const FIELDS = { tm: { e: "ez", h: "hy", sign: -1 }, te: { e: "ey", h: "hz", sign: 1 } };
const fine = (solver) => ({ ...solver, spacing: solver.order === 4 ? 0.025 : 0.01 });
const tolerance = (solver) => (solver.order === 4 ? 1e-3 : 6e-3);

describe.each(BACKENDS)("on %s", (backend) => {
  describe.each(["tm", "te"])("%s", (polarization) => {
    const { e, h, sign } = FIELDS[polarization];

    test.each(Object.entries(SOLVERS))("a sheet radiates −ηK/2, in probes and snapshots: %s", async (_, solver) => {
      const [at, times] = [[0.8, 0.07], [15.6e-9]];
      const monitors = [
        probe("e", { field: e, at }),
        probe("h", { field: h, at }),
        snapshot("eMap", { field: e, times }),
        snapshot("hMap", { field: h, times }),
      ];
      const result = await simulate(guide(polarization, { monitors, solver: fine(solver) }), { backend });
      const wave = result.monitors.e.times.map((t) => -0.5 * pulseAt(t - 0.8 / C));
      expect(
        difference(
          result.monitors.e.values,
          wave.map((x) => ETA * x),
        ),
      ).toBeLessThan(tolerance(solver));
      expect(
        difference(
          result.monitors.h.values,
          wave.map((x) => sign * x),
        ),
      ).toBeLessThan(tolerance(solver));

      const x = result.mesh.points.filter((_, i) => i % 2 === 0);
      const beyond = (values) => values.filter((_, i) => x[i] > 0.4);
      const frame = beyond(x).map((place) => -0.5 * pulseAt(times[0] - place / C));
      expect(
        difference(
          beyond(result.monitors.eMap.frames[0]),
          frame.map((v) => ETA * v),
        ),
      ).toBeLessThan(3 * tolerance(solver));
      expect(
        difference(
          beyond(result.monitors.hMap.frames[0]),
          frame.map((v) => sign * v),
        ),
      ).toBeLessThan(3 * tolerance(solver));
      expect(result.warnings).toEqual([]);
    });

    test.each(Object.entries(SOLVERS))(
      "a magnetic half-space that runs into the absorber obeys Fresnel: %s",
      async (_, solver) => {
        const objects = [{ ...box([0.8, 0], [1.5, 0.2]), material: { epsilon: 1.2, mu: 1.875 } }];
        const monitors = [probe("before", { field: e, at: [0.4, 0.1] }), probe("after", { field: e, at: [1, 0.1] })];
        const { before, after } = (
          await simulate(guide(polarization, { objects, monitors, solver: fine(solver) }), { backend })
        ).monitors;
        const [index, r] = [1.5, (1.25 - 1) / (1.25 + 1)];
        const incident = (t, path) => (-ETA / 2) * pulseAt(t - path / C);
        expect(
          difference(
            before.values,
            before.times.map((t) => incident(t, 0.4) + r * incident(t, 1.2)),
          ),
        ).toBeLessThan(tolerance(solver));
        expect(
          difference(
            after.values,
            after.times.map((t) => (1 + r) * incident(t, 0.8 + 0.2 * index)),
          ),
        ).toBeLessThan(2 * tolerance(solver));
      },
    );

    test.each(Object.entries(SOLVERS))(
      "electric and magnetic walls reflect with opposite signs: %s",
      async (_, solver) => {
        for (const [wall, r] of [
          ["pec", -1],
          ["pmc", 1],
        ]) {
          const monitors = [probe("e", { field: e, at: [1.3, 0.1] })];
          const asFace = guide(polarization, { monitors, solver: fine(solver) }, undefined, wall);
          const asObject = guide(polarization, {
            domain: box([-0.5, 0], [1.7, 0.2]),
            objects: [{ ...box([1.5, -1], [2, 1]), material: wall }],
            monitors,
            solver: fine(solver),
          });
          for (const problem of [asFace, asObject]) {
            const { times, values } = (await simulate(problem, { backend })).monitors.e;
            const exact = times.map((t) => (-ETA / 2) * (pulseAt(t - 1.3 / C) + r * pulseAt(t - 1.7 / C)));
            expect(difference(values, exact)).toBeLessThan(3 * tolerance(solver));
          }
        }
      },
    );

    test.each(Object.entries(SOLVERS).slice(0, 4))(
      "a lossy medium attenuates by its closed form, also in the absorber: %s",
      async (_, solver) => {
        const [conductivity, frequencies] = [0.01, [2.5e8, 3.5e8]];
        const monitors = [spectrum("e", { field: e, at: [1, 0.1], frequencies })];
        const problem = guide(polarization, {
          background: { conductivity },
          monitors,
          duration: 60e-9,
          solver: fine(solver),
        });
        const { transfer } = (await simulate(problem, { backend })).monitors.e;
        for (const [i, frequency] of frequencies.entries()) {
          // E = −(η₀/2n)·exp(−jk₀nx), with n = √(1 − jσ/ωε₀).
          const [k, loss] = [(2 * Math.PI * frequency) / C, conductivity / (2 * Math.PI * frequency * EPSILON_0)];
          const [size, angle] = [Math.sqrt(Math.hypot(1, loss)), -Math.atan(loss) / 2];
          const [magnitude, phase] = [
            ((-ETA / 2) * Math.exp(k * size * Math.sin(angle))) / size,
            -k * size * Math.cos(angle) - angle,
          ];
          const miss = Math.hypot(
            transfer.real[i] - magnitude * Math.cos(phase),
            transfer.imaginary[i] - magnitude * Math.sin(phase),
          );
          expect(miss / Math.abs(magnitude)).toBeLessThan(tolerance(solver));
        }
        expect(transfer.unit).toBe("(V/m)/(A/m)");
      },
    );
  });

  test.each(["laguerre", "leapfrog"])(
    "a sine that outlasts the run keeps its amplitude to the end: %s",
    async (time) => {
      const waveform = sine({ frequency: "300 MHz", amplitude: "2 mA/m", phase: "30 deg", delay: "1 ns" });
      const problem = guide(
        "tm",
        { monitors: [probe("e", { at: [0.8, 0.1] })], duration: 60e-9, solver: { time } },
        waveform,
      );
      const { times, values } = (await simulate(problem, { backend })).monitors.e;
      const steady = times.findIndex((t) => t > 22e-9);
      const exact = times.map((t) => -1e-3 * ETA * Math.sin(2 * Math.PI * 3e8 * (t - 1e-9 - 0.8 / C) + Math.PI / 6));
      expect(difference(values.subarray(steady), exact.subarray(steady))).toBeLessThan(1e-3);
    },
  );

  test("a waveform sampled at uneven times is interpolated", async () => {
    const times = Array.from({ length: 200 }, (_, i) => (i + 0.3 * Math.sin(i)) * 0.125e-9);
    const waveform = sampled({ times, values: times.map(pulseAt), amplitude: 2 });
    const { e } = (await simulate(guide("tm", { monitors: [probe("e", { at: [0.8, 0.1] })] }, waveform), { backend }))
      .monitors;
    expect(
      difference(
        e.values,
        e.times.map((t) => -ETA * pulseAt(t - 0.8 / C)),
      ),
    ).toBeLessThan(1e-3);
  });

  test("a spectrum is the Fourier integral in SI units", async () => {
    const { e } = (
      await simulate(guide("tm", { monitors: [spectrum("e", { at: [0.8, 0.1], frequencies: [PULSE.frequency] })] }), {
        backend,
      })
    ).monitors;
    expect(Math.hypot(e.real[0], e.imaginary[0]) / ((ETA / 4) * Math.sqrt(Math.PI) * PULSE.width)).toBeCloseTo(1, 3);
  });
});
