// What a flux monitor's spectra say about a structure.
import { LIGHT_SPEED, MU_0 } from "../constants.js";
import type { ResolvedMonitor } from "../problem/monitors.js";
import type { Resolution } from "../problem/resolve.js";
import type { FluxResult } from "../results/types.js";

/**
 * `total` and `scattered` are Re ∮ Ê × Ĥ*·n; the second is empty where the surface cuts an object. `source` is the size of
 * the spectrum of the waveform that all sources share, NaN where it is silent.
 */
export const describeFlux = (
  { min, max, frequencies }: Extract<ResolvedMonitor, { type: "flux" }>,
  { problem, space, launches }: Resolution,
  total: Float64Array,
  scattered: Float64Array,
  source?: Float64Array,
): FluxResult => {
  const result: FluxResult = {
    type: "flux",
    min,
    max,
    frequencies: Float64Array.from(frequencies),
    energy: total.map((x) => 2 * x),
  };
  if (!source) return result;
  const per = (values: Float64Array, unit: number): Float64Array =>
    values.map((x, i) => x / (2 * source[i] ** 2 * unit));
  result.power = per(total, 1);
  if (launches.length !== 1 || problem.sources.length !== 1) return result;

  const intensity = Math.sqrt(problem.background.epsilon / problem.background.mu) / (2 * MU_0 * LIGHT_SPEED);
  const normal = min.findIndex((low, axis) => low === max[axis]);
  if (normal < 0) {
    const absorption = per(total, -intensity);
    const scattering = scattered.length > 0 && per(scattered, intensity);
    return {
      ...result,
      absorption,
      ...(scattering && { scattering, extinction: scattering.map((x, i) => x + absorption[i]) }),
    };
  }
  const along = launches[0].direction[normal];
  if (along === 0) return result;
  const incident =
    intensity * along * max.reduce((area, high, axis) => area * (axis === normal ? 1 : high - min[axis]), 1);
  const isAhead = space.objects.every((object) =>
    along > 0 ? object.min[normal] >= min[normal] : object.max[normal] <= min[normal],
  );
  return {
    ...result,
    transmittance: per(total, incident),
    ...(isAhead && scattered.length > 0 && { reflectance: per(scattered, -incident) }),
  };
};
