// The solver's options: which go together, and the defaults that follow from the problem.
import type { Boundary, PmlOptions, Scheme } from "../backends/protocol.js";
import { unsupported } from "../errors.js";
import { label } from "./monitors.js";
import type { Parsed } from "./schema.js";
import { type Contents, type ObjectSpacing, resolveSpacing, type Sampling } from "./spacing.js";

type Written = Parsed["solver"];
type Layer = Pick<PmlOptions, "thickness" | "reflection" | "power"> & Partial<PmlOptions>;

export type ResolvedSolver = Pick<Written, "time" | "step" | "scale" | "orders" | "taper"> & {
  spacing: number;
  pml?: Layer;
} & (
    | ({ method: "rpim"; order: 2 | 4; refine: boolean; seed: number; jitter: number } & Pick<
        Written,
        "regions" | "linear"
      >)
    | { method: "rpim-staggered"; smoothSources: boolean }
    | { method: "rpim-wave" }
  );

interface Form {
  sampling: Sampling;
  /** The absorber: its thickness in spacings, and the least that is not warned of. Keys that are absent are refused. */
  layer: {
    spacings: number;
    least: number;
    reflection?: number;
    power: number;
    kappa?: number;
    shift?: number;
    density?: number;
  };
}

const JITTER = 0.15;
const SECOND_ORDER: Sampling = { usual: 50, least: 12, across: [40, 3] };

/** Linear cells reflect more, so they take a thicker layer. A shift is a share of the highest angular frequency. */
const FORMS = {
  "rpim 2 4": {
    sampling: { usual: 12, least: 5, across: [12, 3] },
    layer: { spacings: 12, least: 8, reflection: 1e-6, power: 2 },
  },
  "rpim 2 2": { sampling: SECOND_ORDER, layer: { spacings: 24, least: 8, reflection: 1e-5, power: 2 } },
  "rpim 3 4": {
    sampling: { usual: 10, least: 5, across: [10, 1] },
    layer: { spacings: 5, least: 4, reflection: 1e-3, power: 2, shift: 0.1 },
  },
  "rpim 3 2": {
    sampling: { usual: 20, least: 10, across: [16, 2] },
    layer: { spacings: 8, least: 6, reflection: 1e-3, power: 2, shift: 0.1 },
  },
  "rpim-staggered 2 2": { sampling: SECOND_ORDER, layer: { spacings: 10, least: 8, reflection: 1e-6, power: 3 } },
  "rpim-staggered 3 2": {
    sampling: { usual: 30, least: 15, across: [24, 3] },
    layer: { spacings: 10, least: 8, reflection: 1e-6, power: 3, shift: 0.1 },
  },
  "rpim-wave 2 2": {
    sampling: SECOND_ORDER,
    layer: { spacings: 10, least: 8, power: 4, kappa: 3, shift: 0.05, density: 1 },
  },
} satisfies Record<string, Form>;

export const schemesOf = (method: Written["method"], dimension: number): Scheme[] => {
  if (method === "rpim") return dimension === 2 ? ["laguerre", "leapfrog"] : ["laguerre"];
  return method === "rpim-staggered" && dimension === 2
    ? ["laguerre", "leapfrog", "laguerre-coupled", "laguerre-split"]
    : ["leapfrog"];
};

export interface Setting extends Contents {
  faces: Boundary[];
}

const refuseClashes = ({ solver, domain, objects, polarization }: Parsed, { faces, background }: Setting): void => {
  const [{ method, time }, dimension] = [solver, faces.length / 2];
  const refuse = (keys: (keyof Written)[], reason: string): void => {
    const key = keys.find((name) => solver[name] !== undefined);
    if (key) throw unsupported(`solver.${key}: ${reason}. Remove it.`);
  };
  const lacks = (key: string, fault: string): never => {
    throw unsupported(`${key}: the method "${method}" ${fault}. The method "rpim" takes this.`);
  };
  if (method !== "rpim-staggered") refuse(["smoothSources"], 'only the method "rpim-staggered" has this option');
  if (method !== "rpim") {
    refuse(["order", "refine", "regions", "linear", "seed", "jitter"], 'only the method "rpim" has this option');
    if (domain.shape !== "box") lacks("domain", "needs a box");
    if (faces.includes("periodic")) lacks("boundary", "has no periodic faces");
    for (const [i, { shape, name }] of objects.entries())
      if (shape === "sheet") lacks(label("objects", i, name), "has no sheets");
  }
  if (method === "rpim-wave") {
    if (dimension === 3) lacks("domain", "is 2-D");
    const conducts = [background, ...objects.map(({ material }) => material)].some(
      (material) => typeof material !== "string" && material.conductivity,
    );
    if (conducts && polarization === "te") lacks("conductivity", 'has none with polarization "te"');
  }
  if (dimension === 2) refuse(["linear"], "2-D problems are always solved directly");
  const schemes = schemesOf(method, dimension);
  if (time !== "auto" && !schemes.includes(time)) {
    const owner = time.includes("-") && dimension === 2 ? ' It belongs to the method "rpim-staggered".' : "";
    throw unsupported(
      `solver.time: in ${dimension}-D the method "${method}" has no "${time}".${owner} Use "${schemes[0]}", or change the method.`,
    );
  }
  if (time.startsWith("laguerre") || !schemes.includes("leapfrog"))
    refuse(["step"], "Laguerre marching has no time step");
  if (time === "leapfrog" || solver.step || !schemes.includes("laguerre"))
    refuse(["scale", "orders", "taper"], "leapfrog, which takes a step, has no Laguerre series");
  if (!faces.includes("open")) refuse(["pml"], 'no boundary is "open", so there is no absorber');
};

const resolveLayer = (
  { pml = {} }: Written,
  { spacings, least, shift, ...usual }: Form["layer"],
  spacing: number,
  frequency: number,
  warnings: string[],
): Layer => {
  const rounded = (value: number): number => Number(value.toPrecision(12));
  const thickness = pml.thickness ?? rounded(spacings * spacing);
  // σ = (power + 1)/(150πΔ) S/m is the usual optimum on a lattice.
  const reflection = Math.max(1e-30, Math.exp((-1.6 * thickness) / spacing));
  const filled: Layer = {
    thickness,
    reflection,
    ...usual,
    ...(shift && { shift: rounded(shift * 2 * Math.PI * frequency) }),
  };
  const given = Object.entries(pml).filter((entry) => entry[1] !== undefined);
  const foreign = given.find(([key]) => !(key in filled));
  if (foreign)
    throw unsupported(`solver.pml.${foreign[0]}: the absorber of this method has no such option. Remove it.`);
  const layer = { ...filled, ...Object.fromEntries(given) };
  if (thickness < 0.999 * least * spacing || layer.reflection > 1e-3) {
    warnings.push(
      `solver.pml: a layer under ${least} spacings thick, or with a reflection above 1e-3, sends back enough to see.`,
    );
  }
  if (Number(layer.density) > 1)
    warnings.push("solver.pml.density: a change of spacing reflects, so this sends back more than an even layer does.");
  return layer;
};

export const resolveSolver = (
  problem: Parsed,
  setting: Setting,
  warnings: string[],
): { solver: ResolvedSolver; spacings: ObjectSpacing[] } => {
  refuseClashes(problem, setting);
  const {
    method,
    order = method === "rpim" ? 4 : 2,
    refine: asked,
    seed = 1,
    jitter = JITTER,
    smoothSources = true,
    pml: _,
    ...common
  } = problem.solver;
  const dimension = setting.faces.length / 2;
  const form: Form = FORMS[`${method} ${dimension} ${order}` as keyof typeof FORMS];
  const refine = method === "rpim" && (asked ?? (common.spacing === undefined || dimension === 3));
  const { spacing, spacings } = resolveSpacing(setting, form.sampling, { given: common.spacing, refine }, warnings);
  const layer = setting.faces.includes("open") && {
    pml: resolveLayer(problem.solver, form.layer, spacing, setting.frequency, warnings),
  };
  const filled = { ...common, spacing, ...layer };
  if (method === "rpim") return { solver: { method, ...filled, order, refine, seed, jitter }, spacings };
  return { solver: method === "rpim-wave" ? { method, ...filled } : { method, ...filled, smoothSources }, spacings };
};
