// A resolved problem in the engine's terms.
import type * as Engine from "../backends/protocol.js";
import { hasSkin } from "../problem/materials.js";
import { evenTimes, label, type ResolvedMonitor } from "../problem/monitors.js";
import { componentAlong, FIELDS } from "../problem/polarization.js";
import type { Resolution, ResolvedProblem } from "../problem/resolve.js";
import { type ResolvedSolver, usualSpacing } from "../problem/solver.js";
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
  return [{ type: "snapshot", name: "", field: FIELDS[problem.polarization][0], times }];
};

const encodeSolver = (solver: ResolvedSolver): Engine.Solver => {
  const { spacing, time, step = null, scale = null, orders = null, taper = null } = solver;
  // An option of one scheme settles "auto".
  const implied = step !== null ? "leapfrog" : (scale ?? orders ?? taper) !== null ? "laguerre" : null;
  return {
    method:
      solver.method === "rpim"
        ? { name: solver.method, order: solver.order, refine: solver.refine, seed: solver.seed, jitter: solver.jitter }
        : { name: solver.method, smoothSources: solver.smoothSources },
    spacing,
    time: { scheme: time === "auto" ? implied : time, step, scale, orders, taper },
    pml: solver.pml ?? { thickness: spacing, reflection: 1, power: 1 },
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

const faces = (boundary: ResolvedProblem["boundary"]): Engine.Problem["boundary"] =>
  typeof boundary === "string"
    ? [boundary, boundary, boundary, boundary]
    : [boundary.xmin, boundary.xmax, boundary.ymin, boundary.ymax];

/** Probes are the monitors other than snapshots, in their order. */
export const encode = (resolution: Resolution): { problem: Engine.Problem; reals: Float64Array[] } => {
  const { problem, content, frequency } = resolution;
  const reals: Float64Array[] = [];
  const encoded: Engine.Problem = {
    polarization: problem.polarization,
    domain: problem.domain as Engine.Shape,
    boundary: faces(problem.boundary),
    background: problem.background,
    objects: problem.objects.map(({ name, material, ...shape }, i) => ({
      label: label("objects", i, name),
      shape: shape as Engine.Shape,
      fill: material,
      skinSpacing:
        typeof material !== "string" && hasSkin(material, frequency)
          ? usualSpacing(problem.solver, material, frequency)
          : null,
    })),
    sources: problem.sources.map((source, i) => ({
      label: label("sources", i),
      ...(source.type === "point" ? { at: source.at, to: null } : { at: source.from, to: source.to }),
      component: componentAlong(source.direction),
      waveform: encodeWaveform(source.waveform, reals),
    })),
    probes: problem.monitors.flatMap((monitor, i) =>
      monitor.type === "snapshot"
        ? []
        : {
            label: label("monitors", i, monitor.name),
            component: componentAlong(monitor.field[1]),
            at: monitor.at,
            seesSources: monitor.type !== "resonances",
          },
    ),
    snapshots: snapshotsOf(resolution).map(({ field, times }) => ({ component: componentAlong(field[1]), times })),
    duration: problem.duration,
    frequency,
    cutoff: content.cutoff,
    solver: encodeSolver(problem.solver),
  };
  return { problem: encoded, reals };
};
