import type { Polarization } from "../backends/protocol.js";
import { invalid, quote } from "../errors.js";
import type { Parsed } from "./schema.js";
import type { Dimension } from "./units.js";
import { type ResolvedWaveform, resolveWaveform } from "./waveforms.js";

type Written = Parsed["sources"][number];
type Filled<T> = T extends Written
  ? Omit<T, "waveform" | "direction"> & { direction: NonNullable<T["direction"]>; waveform: ResolvedWaveform }
  : never;

export type ResolvedSource = Filled<Written>;

const STRENGTHS = {
  electric: { point: ["current", "A"], line: ["current per length", "A/m"] },
  magnetic: { point: ["voltage", "V"], line: ["voltage per length", "V/m"] },
} as const satisfies Record<string, Record<string, [Dimension, string]>>;

export const strengthUnit = (source: ResolvedSource): string => STRENGTHS[source.current][source.type][1];

export const resolveSource = async (
  source: Written,
  key: string,
  polarization: Polarization,
): Promise<ResolvedSource> => {
  const isNormal = (source.current === "electric") === (polarization === "tm");
  const direction = source.direction ?? (isNormal ? "z" : undefined);
  if (direction === undefined || (direction === "z") !== isNormal) {
    const fault = direction === undefined ? "missing" : `${quote(direction)} drives no "${polarization}" field`;
    const along = isNormal ? '"z"' : '"x", "y" or a vector [x, y]';
    throw invalid(
      `${key}.direction: ${fault}. With polarization "${polarization}", ${source.current} currents run along ${along}.`,
    );
  }
  if (typeof direction !== "string" && Math.hypot(...direction) === 0)
    throw invalid(`${key}.direction: the vector is zero.`);
  if (source.type === "line" && source.from.every((x, i) => x === source.to[i])) {
    throw invalid(`${key}: from and to are the same point. Move one, or use a point source.`);
  }
  const waveform = await resolveWaveform(source.waveform, `${key}.waveform`, STRENGTHS[source.current][source.type][0]);
  return { ...source, direction, waveform };
};
