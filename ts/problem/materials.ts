// Materials with their defaults, their poles, and the waves in them.
import type { Pole } from "../backends/protocol.js";
import { EPSILON_0, LIGHT_SPEED } from "../constants.js";
import { FieldloomError, invalid } from "../errors.js";
import type { Parsed } from "./schema.js";
import { formatSi } from "./units.js";

type Written = Parsed["background"];
type StatedPole = NonNullable<Written["poles"]>[number];

/** With poles, `epsilon` is ε∞. */
export interface Material {
  epsilon: number;
  mu: number;
  conductivity: number;
  poles?: StatedPole[];
}

/** How well poles follow a material file. */
export interface MaterialFit {
  /** "background", or an object as messages name it. */
  of: string;
  path: string;
  band: [number, number];
  poles: number;
  /** The largest |fit − data|/max(|data|, 1) of the complex permittivity in the band. */
  error: number;
}

const FIT = { samples: 80, tolerance: 1e-4, warned: 0.05 };
const TAU = 2 * Math.PI;

const rounded = (value: number): number => Number(value.toPrecision(9));

/** `band` is where the sources drive it, and `watched` the frequencies that monitors ask for. */
const fitFile = async (
  { path = "", band: given, tolerance = FIT.tolerance }: Written,
  key: string,
  driven: [number, number],
  watched: number[],
): Promise<[Pick<Material, "epsilon" | "poles">, MaterialFit]> => {
  const [{ readMaterial }, { fitPoles }] = await Promise.all([
    import("../formats/material-file.js"),
    import("../analysis/pole-fit.js"),
  ]);
  const [data, band] = [
    await readMaterial(path),
    given ?? [Math.min(driven[0], ...watched), Math.max(driven[1], ...watched)],
  ];
  const stray = watched.find((frequency) => frequency < band[0] * (1 - 1e-9) || frequency > band[1] * (1 + 1e-9));
  if (stray !== undefined)
    throw invalid(`${key}.band: a monitor asks for ${formatSi(stray, "Hz")}, which is outside it. Change either.`);
  try {
    for (const frequency of band) data.at(LIGHT_SPEED / frequency);
  } catch (error) {
    if (!(error instanceof FieldloomError)) throw error;
    const remedy = given ? "Narrow its band." : 'Lengthen the pulse, or give the material the "band" that matters.';
    throw invalid(
      `${key}: it must hold from ${band.map((f) => formatSi(f, "Hz")).join(" to ")}. ${error.message} ${remedy}`,
    );
  }
  const middle = Math.sqrt(band[0] * band[1]);
  const samples = Array.from({ length: FIT.samples }, (_, i) => {
    const frequency = band[0] * (band[1] / band[0]) ** (i / (FIT.samples - 1));
    const { n, k } = data.at(LIGHT_SPEED / frequency);
    return { omega: frequency / middle, epsilon: [n * n - k * k, -2 * n * k] as [number, number] };
  });
  const fit = await fitPoles(samples, tolerance);
  const poles = fit.poles.map(({ f, k, g }): StatedPole => {
    const damping = rounded(g * TAU * middle);
    return k < 1e-7 * samples[0].omega ** 2
      ? { type: "drude", frequency: rounded(Math.sqrt(f) * middle), damping }
      : { type: "lorentz", strength: rounded(f / k), frequency: rounded(Math.sqrt(k) * middle), damping };
  });
  return [
    { epsilon: rounded(fit.epsilon), poles },
    { of: key, path, band: [band[0], band[1]], poles: poles.length, error: fit.error },
  ];
};

/** Returns a function that fills a material in. It fits each file once, and lists the fits. */
export const materialResolver = (
  driven: [number, number],
  watched: number[],
  fits: MaterialFit[],
  warnings: string[],
): ((material: Written, key: string) => Promise<Material>) => {
  const known = new Map<string, Pick<Material, "epsilon" | "poles">>();
  return async (material, key) => {
    const { index, mu = 1, conductivity = 0, path } = material;
    const name = JSON.stringify([path, material.band, material.tolerance]);
    if (path !== undefined && !known.has(name)) {
      const [fitted, fit] = await fitFile(material, key, driven, watched);
      known.set(name, fitted);
      fits.push(fit);
      if (fit.error > (material.tolerance ?? FIT.warned))
        warnings.push(
          `${key}: the best passive poles miss the permittivity in ${path} by up to ${Number((100 * fit.error).toPrecision(2))} %. A narrower band fits better.`,
        );
    }
    const { epsilon, poles = [] } = known.get(name) ?? material;
    return {
      epsilon: epsilon ?? (index === undefined ? 1 : index ** 2 / mu),
      mu,
      conductivity,
      ...(poles.length > 0 && { poles }),
    };
  };
};

/** As m·P″ + g·P′ + k·P = f·E, with the conductivity among them. */
export const polesOf = ({ poles = [], conductivity }: Material): Pole[] => [
  ...poles.map((pole) => {
    if (pole.type === "debye") return { m: 0, g: pole.time, k: 1, f: pole.strength };
    const square = (TAU * pole.frequency) ** 2;
    return {
      m: 1,
      g: pole.damping,
      ...(pole.type === "drude" ? { k: 0, f: square } : { k: square, f: pole.strength * square }),
    };
  }),
  ...(conductivity > 0 ? [{ m: 0, g: 1, k: 0, f: conductivity / EPSILON_0 }] : []),
];

/** Relative, for exp(jωt). */
export const permittivity = (material: Material, frequency: number): [number, number] =>
  polesOf(material).reduce(
    ([re, im], { m, g, k, f }) => {
      const [a, b] = [k - m * (TAU * frequency) ** 2, g * TAU * frequency];
      return [re + (f * a) / (a * a + b * b), im - (f * b) / (a * a + b * b)];
    },
    [material.epsilon, 0],
  );

/** The least 2π/|k| up to a frequency, from `lowest`. In a good conductor that is 4.4 skin depths. */
export const wavelengthIn = (material: Material, frequency: number, lowest = frequency): number => {
  // At a sharp resonance the waves are short but die at once, so a few samples in a hundred are let go.
  const lengths = Array.from(
    { length: material.poles ? 64 : 1 },
    (_, i) => frequency - ((frequency - lowest) * i) / 64,
  ).map(
    (f) =>
      LIGHT_SPEED / f / Math.sqrt(material.mu * Math.max(Math.hypot(...permittivity(material, f)), material.epsilon)),
  );
  return Math.min(lengths[0] || Infinity, lengths.filter((length) => length > 0).sort((a, b) => a - b)[2] ?? Infinity);
};

/** Whether the field dies within a wavelength, so that only the surface needs close nodes. */
export const hasSkin = (material: Material, frequency: number): boolean =>
  wavelengthIn(material, frequency) < 0.5 * wavelengthIn({ ...material, conductivity: 0 }, frequency);

export const isLossless = ({ conductivity, poles }: Material): boolean => conductivity === 0 && !poles;
