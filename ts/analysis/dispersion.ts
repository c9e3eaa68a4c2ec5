// Numerical dispersion and loss of the 3-D staggered RPIM lattice and of Yee's (Naamen, Hamouda and Aguili, 2023):
// sin²(ωΔt/2) − j(σΔt/4ε)·sin(ωΔt) = (cΔt/Δ)²·ΣWᵢ², solved for the wavenumber β − jα in each direction.
import * as z from "zod";
import { EPSILON_0, LIGHT_SPEED } from "../constants.js";
import { invalid } from "../errors.js";
import { parse, type Quantity, quantity, record } from "../problem/fields.js";
import { type Complex, over, root, times } from "./complex.js";

export interface DispersionOptions {
  frequency: Quantity;
  /** Spacings to a wavelength of the medium without its loss. */
  sampling: number;
  conductivity?: Quantity;
  epsilon?: number;
  /** The step as a share of Yee's limit, Δ/(c√3). By default 0.5. */
  courant?: number;
  /** Directions along θ and along φ, each from 0 to 90°. By default 91. */
  angles?: number;
}

export interface SchemeErrors {
  /** (β − β₀)/β₀ and (α − α₀)/α₀, at entry angles·i + j for θ = angles[i] and φ = angles[j]. No loss gives no error. */
  phaseError: Float64Array;
  lossError: Float64Array;
  meanPhaseError: number;
  meanLossError: number;
  /** (largest − least)/least over the directions, of β and of α. */
  phaseAnisotropy: number;
  lossAnisotropy: number;
}

export interface Dispersion {
  /** In radians. */
  angles: Float64Array;
  rpim: SchemeErrors;
  yee: SchemeErrors;
}

export const dispersionOptions = record({
  frequency: quantity("frequency", "positive"),
  sampling: z.number().min(2),
  conductivity: quantity("conductivity", "zero or more").default(0),
  epsilon: z.number().positive().default(1),
  courant: z.number().positive().max(1).default(0.5),
  angles: z.int().min(2).max(361).default(91),
});

type Scheme = "rpim" | "yee";

const sine = ([x, y]: Complex): Complex => [Math.sin(x) * Math.cosh(y), Math.cos(x) * Math.sinh(y)];

/** ΣWᵢ² at kΔ = `k`. Yee has Wᵢ = sin(kᵢΔ/2); the eight-node stencil multiplies it by the cosines of the other two. */
const symbol = (scheme: Scheme, k: Complex, direction: number[]): Complex => {
  const squares = direction.map((n) => sine([(k[0] * n) / 2, (k[1] * n) / 2])).map((s) => times(s, s));
  const cosine = (i: number): Complex => (scheme === "yee" ? [1, 0] : [1 - squares[i % 3][0], -squares[i % 3][1]]);
  return squares
    .map((square, i) => times(square, times(cosine(i + 1), cosine(i + 2))))
    .reduce((a, b) => [a[0] + b[0], a[1] + b[1]]);
};

/** Follows the physical branch from long waves, by Newton's method at each stage. */
const solve = (scheme: Scheme, target: Complex, direction: number[]): Complex | undefined => {
  const stages = Math.ceil(20 * Math.sqrt(Math.hypot(...target)));
  let k = times(root(target), [2 / stages, 0]);
  for (let stage = 1; stage <= stages; stage++) {
    if (stage > 1) k = times(k, [stage / (stage - 1), 0]);
    for (let round = 0, change = Infinity; !(change <= 1e-13 * Math.hypot(...k)); round++) {
      if (round === 40) return undefined;
      const [here, beside] = [1, 1 + 1e-7].map((factor) => symbol(scheme, times(k, [factor, 0]), direction));
      const miss = here.map((part, i) => part - target[i] * (stage / stages) ** 2) as Complex;
      const step = times(over(miss, [beside[0] - here[0], beside[1] - here[1]]), times(k, [1e-7, 0]));
      [k, change] = [[k[0] - step[0], k[1] - step[1]], Math.hypot(...step)];
    }
  }
  return k;
};

/** Phase error, loss error and anisotropy of both lattices, over the directions of an octant. */
export const latticeDispersion = (options: DispersionOptions): Dispersion => {
  const {
    frequency,
    sampling,
    conductivity,
    epsilon,
    courant,
    angles: count,
  } = parse(dispersionOptions, options, "options");
  // In units of the spacing and the step.
  const [lossless, s] = [(2 * Math.PI) / sampling, courant / Math.sqrt(3)];
  const [phase, tangent] = [lossless * s, conductivity / (2 * Math.PI * frequency * epsilon * EPSILON_0)];
  const exact = times(root([1, -tangent]), [lossless, 0]);
  const target: Complex = [(Math.sin(phase / 2) / s) ** 2, (-tangent * phase * Math.sin(phase)) / (4 * s * s)];
  const angles = Float64Array.from({ length: count }, (_, i) => (Math.PI / 2) * (i / (count - 1)));
  const errorsOf = (scheme: Scheme): SchemeErrors => {
    const found = [...angles].flatMap((theta) =>
      Array.from(angles, (phi) => {
        const direction = [Math.sin(theta) * Math.cos(phi), Math.sin(theta) * Math.sin(phi), Math.cos(theta)];
        const k = Math.hypot(...target) < 1e4 ? solve(scheme, target, direction) : undefined;
        if (k) return k;
        const spacing = LIGHT_SPEED / (frequency * Math.sqrt(epsilon) * sampling);
        throw invalid(
          `sampling: at a spacing of ${spacing.toPrecision(3)} m the "${scheme}" lattice carries no such wave in some directions. Raise it.`,
        );
      }),
    );
    const [phaseError, lossError] = [0, 1].map((part) =>
      Float64Array.from(found, (k) => (exact[part] === 0 ? 0 : k[part] / exact[part] - 1)),
    );
    const mean = (errors: Float64Array): number => errors.reduce((a, b) => a + b) / errors.length;
    const anisotropy = (errors: Float64Array): number => {
      const [least, most] = [Math.min, Math.max].map((pick) => errors.reduce((a, b) => pick(a, b)));
      return (most - least) / (1 + least);
    };
    return {
      phaseError,
      lossError,
      meanPhaseError: mean(phaseError),
      meanLossError: mean(lossError),
      phaseAnisotropy: anisotropy(phaseError),
      lossAnisotropy: anisotropy(lossError),
    };
  };
  return { angles, rpim: errorsOf("rpim"), yee: errorsOf("yee") };
};
