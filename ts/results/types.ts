import type { ResolvedProblem } from "../problem/resolve.js";
import type { Field, Monitor, Problem } from "../problem/schema.js";

/** A field at a point, from t = 0. */
export interface Trace {
  field: Field;
  unit: "V/m" | "A/m";
  at: readonly number[];
  times: Float64Array;
  values: Float64Array;
}

export interface ProbeResult extends Trace {
  type: "probe";
}

/** `real` and `imaginary` are ∫ field·exp(−j2πft) dt, in the field's unit per hertz. */
export interface SpectrumResult extends Trace {
  type: "spectrum";
  frequencies: Float64Array;
  real: Float64Array;
  imaginary: Float64Array;
  /** The same divided by the source's spectrum, if all sources share one waveform. NaN where the source is silent. */
  transfer?: { real: Float64Array; imaginary: Float64Array; unit: string };
}

export interface Resonance {
  frequency: number;
  /** π·frequency over the amplitude's decay rate. */
  q: number;
  /** The decay was too slow to measure, as in a cavity with no loss. */
  qIsLowerBound: boolean;
  /** In the field's unit, at the start of the ring-down. */
  amplitude: number;
  /** How far a second fit differs, relative to the frequency. It does not include the error of the spacing. */
  fitError: number;
}

export interface ResonancesResult extends Trace {
  type: "resonances";
  /** When the ring-down starts. */
  start: number;
  resonances: Resonance[];
}

export interface SnapshotResult {
  type: "snapshot";
  field: Field;
  unit: "V/m" | "A/m";
  times: Float64Array;
  /** Per time, a value for each point of the result's `mesh`. */
  frames: Float64Array[];
}

export type MonitorResult = ProbeResult | SpectrumResult | ResonancesResult | SnapshotResult;

/** Nodes and cells. A node on an interface stands once for each side, since a field can jump there. */
export interface Mesh {
  dimension: number;
  /** The coordinates of each point, in metres. */
  points: Float64Array;
  /** Three points to a triangle, or four to a tetrahedron. */
  cells: Uint32Array;
  /** Per cell: 0 for the background, else 1 + the object's index. */
  objects: Uint32Array;
}

export interface SolverInfo {
  method: string;
  backend: "native" | "wasm";
  precision: "f32" | "f64";
  threads: number;
  spacing: number;
  unknowns: number;
  time: "leapfrog" | "laguerre" | "laguerre-coupled" | "laguerre-split";
  /** Time steps, or Laguerre orders. */
  steps: number;
  /** Of leapfrog, in seconds. */
  step?: number;
  /** Of Laguerre marching, in 1/s. */
  scale?: number;
  taper?: number;
  /** How the equations of each order are solved, in 3-D. */
  linear?: "direct" | "iterative";
  /** Of the sparse factors or the preconditioner, once they exist. */
  factorEntries?: number;
}

type MonitorsOf<P extends Problem> = "monitors" extends keyof P
  ? Extract<NonNullable<P["monitors"]>[number], Monitor>
  : never;

export interface Result<P extends Problem = Problem> {
  problem: ResolvedProblem;
  solver: SolverInfo;
  seconds: { setup: number; solve: number };
  warnings: string[];
  monitors: string extends MonitorsOf<P>["name"]
    ? Record<string, MonitorResult>
    : { [M in MonitorsOf<P> as M["name"]]: Extract<MonitorResult, { type: M["type"] }> };
  /** Of the domain. `withAbsorber` starts with the same points and cells. */
  mesh: Mesh & { withAbsorber: Mesh };
  /** A few frames for the report, if the problem has no snapshot monitor. */
  preview?: SnapshotResult;
}

/** The result of any problem, whatever its monitors are named. */
export type AnyResult = Omit<Result, "monitors"> & { monitors: { readonly [name: string]: MonitorResult } };
