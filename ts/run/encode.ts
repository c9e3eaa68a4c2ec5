// A resolved problem in the engine's terms.
import type { Message } from "../backends/channel.js";
import type * as Engine from "../backends/protocol.js";
import { evenTimes, label, type ResolvedMonitor } from "../problem/monitors.js";
import { fieldsOf, unitVector } from "../problem/polarization.js";
import type { Resolution } from "../problem/resolve.js";
import type { Field } from "../problem/schema.js";
import { schemesOf } from "../problem/solver.js";
import type { ResolvedWaveform } from "../problem/waveforms.js";

export type SnapshotMonitor = Extract<ResolvedMonitor, { type: "snapshot" }>;

const PREVIEW_FRAMES = 4;

/** The user's snapshots or, so that the report has a field to show, a few frames of the normal field. */
export const snapshotsOf = ({ problem, content }: Resolution): SnapshotMonitor[] => {
  const own = problem.monitors.filter((monitor) => monitor.type === "snapshot");
  if (own.length > 0) return own;
  const { waveform } = problem.sources[0];
  // In an open domain a pulse is gone soon after it ends.
  const [from, to] =
    problem.solver.pml && waveform.type === "gaussian" && content.end < 2 * problem.duration
      ? [Math.max(0, waveform.delay - 1.5 * waveform.width), waveform.delay + 1.5 * waveform.width]
      : [0, problem.duration];
  const times = evenTimes(to - from, PREVIEW_FRAMES).map((time) => Math.min(from + time, problem.duration));
  return [{ type: "snapshot", name: "", field: fieldsOf(problem.polarization)[0], times }];
};

const encodeSolver = ({ problem: { solver }, space }: Resolution): Engine.Solver => {
  const { spacing, time, step = null, scale = null, orders = null, taper = null } = solver;
  // An option of one scheme settles "auto", and so does a method that has only one.
  const schemes = schemesOf(solver.method, space.scenery.dimension);
  const implied =
    step !== null
      ? "leapfrog"
      : (scale ?? orders ?? taper) !== null
        ? "laguerre"
        : schemes.length === 1
          ? schemes[0]
          : null;
  const common: Omit<Engine.Solver, "method"> = {
    spacing,
    regions: [],
    time: { scheme: time === "auto" ? implied : time, step, scale, orders, taper },
    pml: { thickness: spacing, reflection: 1, power: 1, kappa: 1, shift: 0, density: 1, ...solver.pml },
  };
  if (solver.method === "rpim-wave") return { ...common, method: { name: solver.method } };
  if (solver.method === "rpim-staggered")
    return { ...common, method: { name: solver.method, smoothSources: solver.smoothSources } };
  const { order, refine, seed, jitter, linear = "auto", regions = [] } = solver;
  return {
    ...common,
    method: { name: solver.method, order, refine, seed, jitter, linear: linear === "auto" ? null : linear },
    regions: regions.map((region, i) => ({ shape: space.regions[i].shape, spacing: region.spacing })),
  };
};

const encodeWaveform = (waveform: ResolvedWaveform, reals: Float64Array[]): Engine.Waveform => {
  if (waveform.type !== "sampled") return waveform;
  reals.push(
    Float64Array.from(waveform.times),
    Float64Array.from(waveform.values, (value) => value * waveform.amplitude),
  );
  return { type: "sampled", times: reals.length - 2, values: reals.length - 1 };
};

const componentOf = (field: Field): Engine.Component => ({
  magnetic: field.startsWith("h"),
  direction: unitVector(field[1]),
});

/** Probes are the monitors other than snapshots, in their order. `memory` is the bytes that the engine may take. */
export const encode = (
  resolution: Resolution,
  memory: number,
): { problem: Engine.Problem } & Omit<Message, "header"> => {
  const { problem, content, frequency, space, spacings } = resolution;
  const { walls, scenery, domain } = space;
  const reals: Float64Array[] = [];
  const encoded: Engine.Problem = {
    polarization: problem.polarization ?? null,
    domain: domain.shape,
    boundary: [...walls.faces, "pec", "pec"].slice(0, 6) as Engine.Problem["boundary"],
    named: walls.named,
    wall: walls.wall,
    parts: scenery.parts.map(({ path, cells }) => ({ label: path, dimension: scenery.dimension, width: cells.width })),
    background: problem.background,
    objects: problem.objects.map(({ name, material }, i) => ({
      label: label("objects", i, name),
      shape: space.objects[i].shape,
      fill: material,
      ...spacings[i],
    })),
    sources: problem.sources.map((source, i) => ({
      label: label("sources", i),
      ...(source.type === "point" ? { at: source.at, to: null } : { at: source.from, to: source.to }),
      component: { magnetic: source.current === "magnetic", direction: unitVector(source.direction) },
      waveform: encodeWaveform(source.waveform, reals),
    })),
    probes: problem.monitors.flatMap((monitor, i) =>
      monitor.type === "snapshot"
        ? []
        : {
            label: label("monitors", i, monitor.name),
            component: componentOf(monitor.field),
            at: monitor.at,
            seesSources: monitor.type !== "resonances",
          },
    ),
    snapshots: snapshotsOf(resolution).map(({ field, times }) => ({ component: componentOf(field), times })),
    duration: problem.duration,
    frequency,
    cutoff: content.cutoff,
    solver: encodeSolver(resolution),
    memory,
  };
  const indices = scenery.parts.flatMap(({ points, cells }, i) => {
    reals.push(points.filter((_, at) => at % 3 < scenery.dimension));
    return [cells.nodes, cells.labels, Uint32Array.from(i === 0 ? walls.facets : [])];
  });
  return { problem: encoded, reals, indices };
};
