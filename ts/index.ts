export { type ErrorCode, FieldloomError } from "./errors.js";
export { loadProblem } from "./formats/problem-file.js";
export {
  box,
  circle,
  difference,
  ellipse,
  gaussian,
  intersection,
  lineSource,
  maxwell,
  pointSource,
  polygon,
  probe,
  resonances,
  sampled,
  sine,
  snapshot,
  spectrum,
  union,
} from "./problem/builders.js";
export type { Quantity } from "./problem/fields.js";
export type { ResolvedProblem } from "./problem/resolve.js";
export type { Field, Monitor, Problem, Source, Waveform } from "./problem/schema.js";
export type { Point, Shape } from "./problem/shapes.js";
export { saveResult } from "./results/folder.js";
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
