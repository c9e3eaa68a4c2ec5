// From a problem as written to one with every default filled in.
import type { Material } from "../backends/protocol.js";
import { invalid, unsupported } from "../errors.js";
import { parse } from "./fields.js";
import { resolveMaterial } from "./materials.js";
import { label, type ResolvedMonitor, resolveMonitors } from "./monitors.js";
import { type Parsed, problemSchema } from "./schema.js";
import { hasDifference, type Shape } from "./shapes.js";
import { type ResolvedSolver, resolveSolver } from "./solver.js";
import { type ResolvedSource, resolveSource } from "./sources.js";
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

export interface Resolution {
  problem: ResolvedProblem;
  /** Of all the sources together. */
  content: Content;
  /** The highest frequency that must be accurate. */
  frequency: number;
  warnings: string[];
}

const checkBoundary = ({ boundary, domain }: Parsed): void => {
  if (typeof boundary !== "string" && domain.shape !== "box") {
    throw invalid("boundary: only a box has faces. Give this domain one kind of boundary.");
  }
  if (boundary === "open" && hasDifference(domain)) {
    throw unsupported(
      'boundary: "open" surrounds the domain with free space, which would fill what the difference cuts out. Make that part an object.',
    );
  }
};

const combinedContent = async (
  sources: ResolvedSource[],
  duration: number,
  isOpen: boolean,
  warnings: string[],
): Promise<Content> => {
  const all = await Promise.all(sources.map((source) => contentOf(source.waveform)));
  for (const [i, { waveform, direction }] of sources.entries()) {
    if (all[i].abrupt)
      warnings.push(`sources[${i}] switches abruptly, which makes waves too short for the nodes: ${all[i].abrupt}.`);
    if (all[i].leavesCharge && isOpen && direction !== "z") {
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
  checkBoundary(parsed);
  const warnings: string[] = [];
  const isOpen = parsed.boundary === "open" || Object.values(parsed.boundary).includes("open");
  const sources = await Promise.all(
    parsed.sources.map((source, i) => resolveSource(source, `sources[${i}]`, parsed.polarization)),
  );
  const content = await combinedContent(sources, parsed.duration, isOpen, warnings);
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
  const materials = [
    { label: "the background", material: background },
    ...objects.flatMap(({ name, material }, i) =>
      typeof material === "string" ? [] : [{ label: label("objects", i, name), material }],
    ),
  ];
  const solver = resolveSolver(parsed, { materials, frequency, isOpen }, warnings);
  return { problem: { ...parsed, background, objects, sources, monitors, solver }, content, frequency, warnings };
};
