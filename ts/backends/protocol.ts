// Generated from crates/engine/src/protocol.rs by `UPDATE_PROTOCOL=1 npm test`.

export type Boundary = "pec" | "pmc" | "open" | "periodic";

export type CloudParams = { kernel: Kernel, degree: number, operators: Array<Operator>,
/**
 * Twice the number of polynomial terms if not given.
 */
neighbors: number | null, };

export type Code = "invalid-input" | "unsupported" | "too-large" | "degenerate-stencil" | "not-positive-definite" | "singular" | "diverged" | "aborted" | "internal";

export type Component = { magnetic: boolean, direction: [number, number, number], };

export type Coordinates = Array<number>;

export type Estimate = { nodes: number, steps: number, bytes: number,
/**
 * The item whose refinement takes most of the nodes, if one does.
 */
driver: string | null, };

export type FactorMethod = "cholesky" | "lu";

export type Failure = { code: Code, message: string, fields: { [key in string]?: number }, };

export type Fill = "pec" | "pmc" | Material;

export type FineRegion = { shape: Shape, spacing: number, };

export type Kernel = { "type": "polyharmonic", power: number, } | { "type": "gaussian", shape: number, } | { "type": "multiquadric", shape: number, };

export type LinearSolver = "direct" | "iterative";

export type Material = { epsilon: number, mu: number, conductivity: number, };

export type Method = { "name": "rpim" } & RpimOptions | { "name": "rpim-staggered", smoothSources: boolean, } | { "name": "rpim-wave" };

export type Object = { label: string, shape: Shape, fill: Fill,
/**
 * The spacing that resolves the waves in a dense material.
 */
spacing: number | null,
/**
 * The spacing that resolves the skin of a good conductor.
 */
skinSpacing: number | null, };

export type Operator = "value" | "dx" | "dy" | "dz" | "laplacian";

export type Part = { label: string, dimension: number,
/**
 * Nodes to a cell: its corners, then perhaps a midpoint for each of its [`EDGES`]. In 3-D, triangles are a closed
 * surface that faces outwards. A cloud has 0.
 */
width: number, };

export type Plan = { unknowns: number, scheme: Scheme, steps: number, step: number | null, scale: number | null, taper: number | null, linear: LinearSolver | null, warnings: Array<string>, };

export type PmlOptions = { thickness: number,
/**
 * At normal incidence, before discretisation.
 */
reflection: number,
/**
 * The conductivity rises as depth to this power.
 */
power: number,
/**
 * The real stretch at the back, and the frequency shift in 1/s.
 */
kappa: number, shift: number,
/**
 * On a lattice, nodes to a spacing in the inner half.
 */
density: number, };

export type Polarization = "te" | "tm";

export type Probe = { label: string, component: Component, at: Coordinates,
/**
 * Whether it is read while the sources are on, so that their near field matters.
 */
seesSources: boolean, };

export type Problem = {
/**
 * None in 3-D.
 */
polarization: Polarization | null, domain: Shape,
/**
 * At xmin, xmax, ymin, ymax, zmin and zmax of the box around the domain.
 */
boundary: [Boundary, Boundary, Boundary, Boundary, Boundary, Boundary],
/**
 * On an imported domain's facets, by their label.
 */
named: Array<Boundary>,
/**
 * On the rest of a domain that is not a box.
 */
wall: Boundary, parts: Array<Part>, background: Material, objects: Array<Object>, sources: Array<Source>, probes: Array<Probe>, snapshots: Array<Snapshot>, duration: number,
/**
 * The highest frequency that must be accurate, in Hz.
 */
frequency: number,
/**
 * Above this frequency the sources are negligible.
 */
cutoff: number, solver: Solver,
/**
 * The bytes that the run may take.
 */
memory: number, };

export type Reply = { "reply": "estimate" } & Estimate | { "reply": "plan" } & Plan | { "reply": "prepared", fill: number, } | { "reply": "advanced", done: number, } | { "reply": "layout", dimension: number, domainPoints: number, domainCells: number, } | { "reply": "factored", method: FactorMethod, } | { "reply": "arrays" } | { "reply": "failure" } & Failure;

export type Request = { "request": "estimate", problem: Problem, } | { "request": "create", problem: Problem, } | { "request": "prepare" } | { "request": "advance", steps: number, } | { "request": "trace", probe: number, } | { "request": "current", source: number, } | { "request": "frame", snapshot: number, index: number, } | { "request": "layout" } | { "request": "eigenfrequencies", count: number, } | { "request": "laguerre", order: number, x: number, } | { "request": "modes", floor: number, } | { "request": "weights", dimension: number, params: CloudParams, } | { "request": "factor", method: FactorMethod | null, dimension: number, } | { "request": "solve" };

export type RpimOptions = { order: number, refine: boolean, seed: number, jitter: number,
/**
 * Chosen by the memory if absent.
 */
linear: LinearSolver | null, };

export type Scheme = "leapfrog" | "laguerre" | "laguerre-coupled" | "laguerre-split";

export type Shape = { "shape": "box", min: Coordinates, max: Coordinates, } | { "shape": "circle", center: [number, number], radius: number, } | { "shape": "ellipse", center: [number, number], radii: [number, number], angle: number, } | { "shape": "polygon", vertices: Array<[number, number]>, } | { "shape": "sheet", vertices: Array<[number, number]>, } | { "shape": "sphere", center: [number, number, number], radius: number, } | { "shape": "cylinder", center: [number, number, number], radius: number, height: number, axis: [number, number, number], } | { "shape": "prism", vertices: Array<[number, number]>, axis: number, from: number, to: number, } | { "shape": "part", part: number, labels: Array<number> | null, } | { "shape": "union", shapes: Array<Shape>, } | { "shape": "intersection", shapes: Array<Shape>, } | { "shape": "difference", shapes: Array<Shape>, };

export type Snapshot = { component: Component, times: Array<number>, };

export type Solver = { method: Method, spacing: number, regions: Array<FineRegion>, time: TimeOptions, pml: PmlOptions, };

export type Source = { label: string, at: Coordinates,
/**
 * The other end of a line.
 */
to: Coordinates | null, component: Component, waveform: Waveform, };

export type TimeOptions = { scheme: Scheme | null, step: number | null, scale: number | null, orders: number | null, taper: number | null, };

export type Waveform = { "type": "gaussian", amplitude: number, frequency: number, phase: number, width: number, delay: number, } | { "type": "sine", amplitude: number, frequency: number, phase: number, ramp: number, delay: number, } | { "type": "sampled", times: number, values: number, };
