export {
  type Dispersion,
  type DispersionOptions,
  latticeDispersion,
  type SchemeErrors,
} from "./analysis/dispersion.js";
export { type ErrorCode, FieldloomError } from "./errors.js";
export { inspect } from "./formats/geometry/index.js";
export type { Inspection } from "./formats/geometry/types.js";
export { loadProblem } from "./formats/problem-file.js";
export {
  box,
  circle,
  cylinder,
  difference,
  ellipse,
  file,
  gaussian,
  group,
  intersection,
  lineSource,
  maxwell,
  pointSource,
  polygon,
  prism,
  probe,
  resonances,
  sampled,
  sheet,
  sine,
  snapshot,
  spectrum,
  sphere,
  union,
} from "./problem/builders.js";
export type { Quantity } from "./problem/fields.js";
export type { ResolvedProblem } from "./problem/resolve.js";
export type { Field, Monitor, Problem, Source, Waveform } from "./problem/schema.js";
export type { Point, Shape } from "./problem/shapes.js";
export { saveResult } from "./results/folder.js";
export { dispersionReport } from "./results/report/dispersion.js";
export type {
  Mesh,
  MonitorResult,
  ProbeResult,
  Resonance,
  ResonancesResult,
  Result,
  SnapshotResult,
  SolverInfo,
  SpectrumResult,
} from "./results/types.js";
export { type Progress, type SimulateOptions, simulate } from "./run/simulate.js";
export { type Check, check, createSimulation, type Simulation, type SimulationOptions } from "./run/simulation.js";
