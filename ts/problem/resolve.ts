// From a problem as written to one with every default filled in.
import type { Material } from "../backends/protocol.js";
import { invalid } from "../errors.js";
import { resolveBoundary, type Walls } from "./boundary.js";
import { parse } from "./fields.js";
import { resolveMaterial } from "./materials.js";
import { label, type ResolvedMonitor, resolveMonitors } from "./monitors.js";
import { type Placed, Scenery } from "./scenery.js";
import { type Parsed, problemSchema } from "./schema.js";
import type { Shape } from "./shapes.js";
import { type ResolvedSolver, resolveSolver } from "./solver.js";
import { type ResolvedSource, resolveSource } from "./sources.js";
import type { ObjectSpacing } from "./spacing.js";
import { formatSi } from "./units.js";
import { type Content, contentOf } from "./waveforms.js";

/** A problem in SI units with its defaults filled in. It runs again as it stands, to the same result. */
export interface ResolvedProblem
  extends Pick<Parsed, "format" | "physics" | "description" | "polarization" | "domain" | "boundary" | "duration"> {
  background: Material;
  objects: (Shape<number> & { name?: string; material: "pec" | "pmc" | Material })[];
  sources: ResolvedSource[];
  monitors: ResolvedMonitor[];
  solver: ResolvedSolver;
}

/** The geometry in the engine's terms. */
interface Space {
  scenery: Scenery;
  domain: Placed;
  objects: Placed[];
  regions: Placed[];
  walls: Walls;
}

export interface Resolution {
  problem: ResolvedProblem;
  /** Of all the sources together. */
  content: Content;
  /** The highest frequency that must be accurate. */
  frequency: number;
  space: Space;
  /** Per object. */
  spacings: ObjectSpacing[];
  warnings: string[];
}

const resolveSpace = async (parsed: Parsed, warnings: string[]): Promise<Space> => {
  const scenery = new Scenery();
  const domain = await scenery.domain(parsed.domain);
  if ((scenery.dimension === 2) !== (parsed.polarization !== undefined)) {
    throw invalid(
      `polarization: ${parsed.polarization ? "a 3-D problem has all six fields. Remove it" : "missing. Choose from: te, tm"}.`,
    );
  }
  const space: Space = { scenery, domain, objects: [], regions: [], walls: resolveBoundary(parsed, domain, scenery) };
  for (const [i, { name, material, ...shape }] of parsed.objects.entries()) {
    const key = label("objects", i, name);
    if (shape.shape === "sheet" && typeof material !== "string")
      throw invalid(`${key}: a sheet has no thickness, so it is "pec" or "pmc".`);
    const placed = await scenery.place(shape, key, true);
    const margin = (axis: number): number => 1e-9 * (domain.max[axis] - domain.min[axis]);
    const past = (axis: number): number[] =>
      [domain.min[axis] - placed.min[axis], placed.max[axis] - domain.max[axis]].sort((a, b) => a - b);
    if (
      domain.min.some(
        (_, axis) =>
          space.walls.faces[2 * axis] === "periodic" && past(axis)[0] < -margin(axis) && past(axis)[1] > margin(axis),
      )
    ) {
      warnings.push(
        `${key} is cut off at a periodic face, and does not come back in at the other. For that, add its copy there.`,
      );
    }
    space.objects.push(placed);
  }
  for (const [i, { spacing: _, ...shape }] of (parsed.solver.regions ?? []).entries()) {
    const placed = await scenery.place(shape, `solver.regions[${i}]`);
    if (placed.min.some((low, axis) => low >= domain.max[axis] || placed.max[axis] <= domain.min[axis])) {
      throw invalid(`solver.regions[${i}]: it lies outside the domain. Move or remove it.`);
    }
    space.regions.push(placed);
  }
  for (const [kind, items] of Object.entries({ sources: parsed.sources, monitors: parsed.monitors })) {
    for (const [i, item] of items.entries()) {
      for (const [key, at] of Object.entries(item))
        if (["at", "from", "to"].includes(key)) scenery.checkPoint(at as number[], `${kind}[${i}].${key}`);
    }
  }
  return space;
};

const combinedContent = async (
  sources: ResolvedSource[],
  duration: number,
  { isOpen, isSolid }: { isOpen: boolean; isSolid: boolean },
  warnings: string[],
): Promise<Content> => {
  const all = await Promise.all(sources.map((source) => contentOf(source.waveform)));
  for (const [i, { waveform, direction }] of sources.entries()) {
    if (all[i].abrupt)
      warnings.push(`sources[${i}] switches abruptly, which makes waves too short for the nodes: ${all[i].abrupt}.`);
    if (all[i].leavesCharge && isOpen && (direction !== "z" || isSolid)) {
      warnings.push(
        `sources[${i}] moves a net charge. An absorber is not matched to the static field that this leaves, which can be off by several per cent and drift. Use a pulse with zero mean, or widen the domain.`,
      );
    }
    const start = waveform.type === "sampled" ? waveform.times[0] : waveform.delay;
    if (start >= duration) {
      warnings.push(
        `sources[${i}] ${waveform.type === "gaussian" ? "peaks" : "starts"} at ${formatSi(start, "s")}, after the run ends. Raise duration.`,
      );
    }
  }
  return all.reduce((a, b) => ({
    band: [Math.min(a.band[0], b.band[0]), Math.max(a.band[1], b.band[1])],
    cutoff: Math.max(a.cutoff, b.cutoff),
    end: Math.max(a.end, b.end),
  }));
};

const highestWatched = (monitor: ResolvedMonitor): number =>
  monitor.type === "resonances"
    ? monitor.band[1]
    : monitor.type === "spectrum"
      ? monitor.frequencies[monitor.frequencies.length - 1]
      : 0;

export const resolve = async (input: unknown): Promise<Resolution> => {
  const { $schema: _, ...parsed } = parse(problemSchema, input, "problem");
  const warnings: string[] = [];
  const space = await resolveSpace(parsed, warnings);
  const isOpen = space.walls.faces.includes("open");
  const sources = await Promise.all(
    parsed.sources.map((source, i) => resolveSource(source, `sources[${i}]`, parsed.polarization)),
  );
  const content = await combinedContent(sources, parsed.duration, { isOpen, isSolid: !parsed.polarization }, warnings);
  const monitors = resolveMonitors(parsed, content, warnings);
  const frequency = Math.min(
    content.cutoff,
    monitors.map(highestWatched).reduce((a, b) => Math.max(a, b), content.band[1]),
  );

  const background = resolveMaterial(parsed.background);
  const objects = parsed.objects.map((object) => ({
    ...object,
    material: typeof object.material === "string" ? object.material : resolveMaterial(object.material),
  }));
  const setting = { background, objects, frequency, faces: space.walls.faces, box: space.domain };
  const { solver, spacings } = resolveSolver(parsed, setting, warnings);
  return {
    problem: { ...parsed, background, objects, sources, monitors, solver },
    content,
    frequency,
    space,
    spacings,
    warnings,
  };
};
