import type { Polarization } from "../backends/protocol.js";
import { invalid, quote } from "../errors.js";
import { electricOf } from "./plane-waves.js";
import type { Parsed } from "./schema.js";
import type { Dimension } from "./units.js";
import { type ResolvedWaveform, resolveWaveform } from "./waveforms.js";

type Written = Exclude<Parsed["sources"][number], { type: "plane" }>;
type Plane = Extract<Parsed["sources"][number], { type: "plane" }>;
type Filled<T> = T extends Written
  ? Omit<T, "waveform" | "direction"> & { direction: NonNullable<T["direction"]>; waveform: ResolvedWaveform }
  : never;

export type ResolvedSource =
  | Filled<Written>
  | (Omit<Plane, "waveform" | "polarization"> & {
      polarization: NonNullable<Plane["polarization"]>;
      waveform: ResolvedWaveform;
    });
type Direction = Filled<Written>["direction"];

/** By the dimensions that a source is spread across: 1 for a line in 2-D or a point in 1-D, to 3 for a point in 3-D. */
const STRENGTHS = {
  electric: [
    ["current per length", "A/m"],
    ["current", "A"],
    ["current moment", "A·m"],
  ],
  magnetic: [
    ["voltage per length", "V/m"],
    ["voltage", "V"],
    ["voltage moment", "V·m"],
  ],
} as const satisfies Record<string, [Dimension, string][]>;

const strengthOf = (source: Written | Plane | ResolvedSource): readonly [Dimension, string] =>
  source.type === "plane"
    ? STRENGTHS.magnetic[0]
    : STRENGTHS[source.current][source.type === "point" ? source.at.length - 1 : source.from.length - 2];

export const strengthUnit = (source: ResolvedSource): string => strengthOf(source)[1];

const planeDirection = (source: Written, key: string, polarization: Polarization, dimension: number): Direction => {
  const isNormal = (source.current === "electric") === (polarization === "tm");
  const direction = source.direction ?? (isNormal ? "z" : dimension === 1 ? "y" : undefined);
  if (dimension === 1 && direction !== (isNormal ? "z" : "y"))
    throw invalid(
      `${key}.direction: in 1-D with polarization "${polarization}", ${source.current} currents run along "${isNormal ? "z" : "y"}".`,
    );
  if (direction === undefined || direction.length === 3 || (direction === "z") !== isNormal) {
    const fault =
      direction === undefined
        ? "missing"
        : `${quote(direction)} ${direction.length === 3 ? "is a 3-D vector" : `drives no "${polarization}" field`}`;
    const along = isNormal ? '"z"' : '"x", "y" or a vector [x, y]';
    throw invalid(
      `${key}.direction: ${fault}. With polarization "${polarization}", ${source.current} currents run along ${along}.`,
    );
  }
  return direction;
};

/** In 3-D a line's current runs along it, unless it has a direction. */
const spaceDirection = (source: Written, key: string): Direction => {
  const direction =
    source.direction ?? (source.type === "line" ? source.to.map((x, i) => x - source.from[i]) : undefined);
  if (direction === undefined || direction.length === 2)
    throw invalid(`${key}.direction: expected "x", "y", "z" or a vector [x, y, z].`);
  return direction;
};

export const resolveSource = async (
  source: Written | Plane,
  key: string,
  dimension: number,
  polarization?: Polarization,
): Promise<ResolvedSource> => {
  if (source.type === "line" && dimension === 1)
    throw invalid(`${key}: 1-D has no line sources. A point there is a sheet of current.`);
  const waveform = await resolveWaveform(source.waveform, `${key}.waveform`, strengthOf(source)[0]);
  if (source.type === "plane") {
    const electric = electricOf(source, key, dimension, polarization);
    return { ...source, polarization: source.polarization ?? electric, waveform };
  }
  const direction = polarization ? planeDirection(source, key, polarization, dimension) : spaceDirection(source, key);
  if (source.type === "line" && source.from.every((x, i) => x === source.to[i])) {
    throw invalid(`${key}: from and to are the same point. Move one, or use a point source.`);
  }
  return { ...source, direction, waveform };
};
