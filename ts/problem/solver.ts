// The solver's options: which go together, and the defaults that follow from the problem.
import type { Material, PmlOptions } from "../backends/protocol.js";
import { unsupported } from "../errors.js";
import { hasSkin, wavelengthIn } from "./materials.js";
import type { Parsed } from "./schema.js";
import { extent } from "./shapes.js";
import { formatSi } from "./units.js";

type Written = Parsed["solver"];

export type ResolvedSolver = Pick<Written, "time" | "step" | "scale" | "orders" | "taper"> & {
  spacing: number;
  pml?: PmlOptions;
} & (
    | { method: "rpim"; order: 2 | 4; refine: boolean; seed: number; jitter: number }
    | { method: "rpim-staggered"; smoothSources: boolean }
  );

/** Nodes to the shortest wavelength, by order: for resonances within 1e-3, and below which errors pass about 1 %. */
const SAMPLING = { 2: { usual: 50, least: 12 }, 4: { usual: 12, least: 5 } };
/** Nodes across the domain at the least, for fields that vary with its size rather than with a wavelength. */
const ACROSS = { 2: 40, 4: 12 };
const JITTER = 0.15;

/** Linear cells reflect more, so they take a thicker and gentler layer. The lattice takes that of Luo et al. (2016). */
const ABSORBERS = {
  4: { spacings: 12, reflection: 1e-6, power: 2 },
  2: { spacings: 24, reflection: 1e-5, power: 2 },
  lattice: { spacings: 10, reflection: 1e-6, power: 3 },
};

const orderOf = (solver: { method: string; order?: 2 | 4 }): 2 | 4 =>
  solver.method === "rpim" ? (solver.order ?? 4) : 2;

export const usualSpacing = (
  solver: { method: string; order?: 2 | 4 },
  material: Material,
  frequency: number,
): number => wavelengthIn(material, frequency) / SAMPLING[orderOf(solver)].usual;

const refuseClashes = ({ solver, domain }: Parsed, isOpen: boolean): void => {
  const refuse = (keys: (keyof Written)[], reason: string): void => {
    const key = keys.find((name) => solver[name] !== undefined);
    if (key) throw unsupported(`solver.${key}: ${reason}. Remove it.`);
  };
  if (solver.method === "rpim") {
    refuse(["smoothSources"], 'only the method "rpim-staggered" has this option');
    if (solver.time.startsWith("laguerre-")) {
      throw unsupported(
        `solver.time: "${solver.time}" belongs to the method "rpim-staggered". Use "laguerre", or change the method.`,
      );
    }
  } else {
    refuse(["order", "refine", "seed", "jitter"], 'only the method "rpim" has this option');
    if (domain.shape !== "box")
      throw unsupported('domain: the method "rpim-staggered" needs a box. The method "rpim" takes any shape.');
  }
  if (solver.time.startsWith("laguerre")) refuse(["step"], "Laguerre marching has no time step");
  if (solver.time === "leapfrog" || solver.step)
    refuse(["scale", "orders", "taper"], "leapfrog, which takes a step, has no Laguerre series");
  if (!isOpen) refuse(["pml"], 'no boundary is "open", so there is no absorber');
};

export interface Setting {
  /** Those that hold a field, the background first. */
  materials: { label: string; material: Material }[];
  frequency: number;
  isOpen: boolean;
}

export const resolveSolver = (
  problem: Parsed,
  { materials, frequency, isOpen }: Setting,
  warnings: string[],
): ResolvedSolver => {
  refuseClashes(problem, isOpen);
  const { order: _, refine: asked, seed = 1, jitter = JITTER, smoothSources = true, pml, ...common } = problem.solver;
  const order = orderOf(problem.solver);
  const refine = common.method === "rpim" && (asked ?? common.spacing === undefined);

  // With refinement, the skin of a conducting object gets its own nodes.
  const waves = materials.map(({ label, material }, i) => {
    const bulk = refine && i > 0 && hasSkin(material, frequency) ? { ...material, conductivity: 0 } : material;
    return { label, bulk, length: wavelengthIn(bulk, frequency) };
  });
  const shortest = waves.reduce((a, b) => (b.length < a.length ? b : a));
  const usual = usualSpacing(problem.solver, shortest.bulk, frequency);
  const sides = extent(problem.domain).filter((side) => side > 0);
  const across = Math.min(Math.max(...sides) / ACROSS[order], Math.min(...sides) / 3);
  const spacing = common.spacing ?? Number(Math.min(usual, sides.length > 0 ? across : usual).toPrecision(3));
  if (shortest.length / spacing < SAMPLING[order].least) {
    warnings.push(
      `solver.spacing: ${formatSi(spacing, "m")} gives ${Number((shortest.length / spacing).toPrecision(2))} nodes to a wavelength in ` +
        `${shortest.label} at ${formatSi(frequency, "Hz")}, so errors there can be several per cent or more. Use ${formatSi(usual, "m")}, or leave it out.`,
    );
  }

  const usualLayer = ABSORBERS[common.method === "rpim" ? order : "lattice"];
  const {
    thickness = Number((usualLayer.spacings * spacing).toPrecision(12)),
    reflection = usualLayer.reflection,
    power = usualLayer.power,
  } = pml ?? {};
  if (isOpen && (thickness < 7.99 * spacing || reflection > 1e-3)) {
    warnings.push(
      "solver.pml: a layer under 8 spacings thick, or with a reflection above 1e-3, sends back enough to see.",
    );
  }
  const filled = { ...common, spacing, ...(isOpen && { pml: { thickness, reflection, power } }) };
  return common.method === "rpim"
    ? { ...filled, method: "rpim", order, refine, seed, jitter }
    : { ...filled, method: "rpim-staggered", smoothSources };
};
