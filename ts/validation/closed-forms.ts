// Exact answers to compare with.
import type { Polarization } from "../backends/protocol.js";
import { LIGHT_SPEED, MU_0 } from "../constants.js";
import { besselJ, besselY, integrate, roots, slope } from "./bessel.js";

export interface Pulse {
  frequency: number;
  width: number;
  delay: number;
}

/**
 * Ex in vacuum at `offset` from a line current I(t) along x, a Gaussian pulse of 1 A switched on at t = 0:
 * Ex = −(μ₀/2π) ∫ İ(t − (ρ/c)·cosh ξ)·(sin²θ − cos 2θ·sinh²ξ) dξ.
 */
export const dipoleField = ({ frequency, width, delay }: Pulse, [x, y]: readonly number[], time: number): number => {
  const [travel, theta, omega] = [Math.hypot(x, y) / LIGHT_SPEED, Math.atan2(y, x), 2 * Math.PI * frequency];
  if (time <= travel) return 0;
  const [sinSquared, cosDouble] = [Math.sin(theta) ** 2, Math.cos(2 * theta)];
  // With t′ = (ρ/c)(1 + v²) the integrand oscillates almost evenly in v.
  const integrand = (v: number): number => {
    const t = time - travel * (1 + v * v) - delay;
    const rate =
      (omega * Math.cos(omega * t) - ((2 * t) / width ** 2) * Math.sin(omega * t)) * Math.exp(-((t / width) ** 2));
    return (rate * (sinSquared - cosDouble * v * v * (2 + v * v)) * 2) / Math.sqrt(2 + v * v);
  };
  return (
    (-MU_0 / (2 * Math.PI)) * integrate(integrand, 0, Math.sqrt(time / travel - 1), 200 + Math.ceil(8 * omega * time))
  );
};

/** A centred rod: its radius, and its permittivity. */
export interface Rod {
  radius: number;
  epsilon: number;
}

/** The field outside the rod is A·J_n(kρ) + B·Y_n(kρ), from matching u and k·∂u/∂ρ to J_n(√ε·kρ) inside. */
const outside = (polarization: Polarization, { radius, epsilon }: Rod, n: number, k: number): [number, number] => {
  const [x, index] = [k * radius, Math.sqrt(epsilon)];
  const [value, flux] = [
    besselJ(n, index * x),
    slope(besselJ, n, index * x) * (polarization === "tm" ? index : 1 / index),
  ];
  return [value * slope(besselY, n, x) - flux * besselY(n, x), flux * besselJ(n, x) - value * slope(besselJ, n, x)];
};

/** Wavenumbers below 7.2 of the metal disc of unit radius, lowest first. Each mode with n > 0 stands twice. */
export const discModes = (polarization: Polarization, rod: Rod = { radius: 0.5, epsilon: 1 }): number[] => {
  const all = [0, 1, 2, 3, 4, 5, 6].flatMap((n) => {
    const atWall = (k: number): number => {
      const [a, b] = outside(polarization, rod, n, k);
      return polarization === "tm"
        ? a * besselJ(n, k) + b * besselY(n, k)
        : a * slope(besselJ, n, k) + b * slope(besselY, n, k);
    };
    return roots(atWall, 0.5, 7.2).flatMap((k) => (n === 0 ? [k] : [k, k]));
  });
  return all.sort((a, b) => a - b);
};

/** The solution of (∇² + k²)u = −δ(r − from) beside a rod in open space, for e^{jωt}. Both points lie outside it. */
export const rodGreen = (
  polarization: Polarization,
  rod: Rod,
  k: number,
  from: readonly number[],
  to: readonly number[],
): [number, number] => {
  const times = ([a, b]: number[], [c, d]: number[]): number[] => [a * c - b * d, a * d + b * c];
  const hankel = (n: number, distance: number): number[] => [besselJ(n, k * distance), -besselY(n, k * distance)];
  const turn = Math.atan2(to[1], to[0]) - Math.atan2(from[1], from[0]);
  let sum = hankel(0, Math.hypot(to[0] - from[0], to[1] - from[1]));
  for (let n = 0; n < 25; n++) {
    // J_n scatters into c·H_n, with c = B/(−jA − B).
    const [a, b] = outside(polarization, rod, n, k);
    const scattered = times([-b * b, a * b], times(hankel(n, Math.hypot(...from)), hankel(n, Math.hypot(...to))));
    sum = sum.map((part, i) => part + ((n === 0 ? 1 : 2) * Math.cos(n * turn) * scattered[i]) / (a * a + b * b));
  }
  return [sum[1] / 4, -sum[0] / 4];
};

/** Wavenumbers of the metal sphere of unit radius: TM1, TM2 and TE1, each as often as it stands. */
export const SPHERE_MODES = [2.74370727, 3.87023858, 4.49340946].flatMap((k, i) =>
  Array<number>(i === 1 ? 5 : 3).fill(k),
);

/** Ez and Hy in vacuum at `offset` from a current moment along z, a Gaussian pulse of 1 A·m (Hertz, 1889). */
export const hertzianField = (
  { frequency, width, delay }: Pulse,
  offset: readonly number[],
  time: number,
): { ez: number; hy: number } => {
  const [r, omega] = [Math.hypot(...offset), 2 * Math.PI * frequency];
  const [t, cosine] = [time - r / LIGHT_SPEED - delay, offset[2] / r];
  const current = (at: number): number => Math.sin(omega * at) * Math.exp(-((at / width) ** 2));
  const rate = omega * Math.cos(omega * t) * Math.exp(-((t / width) ** 2)) - (2 * t * current(t)) / width ** 2;
  const moment = integrate(current, -delay, Math.max(t, -delay), 400);
  const near = (3 * cosine ** 2 - 1) * ((moment * LIGHT_SPEED ** 2) / r ** 3 + (current(t) * LIGHT_SPEED) / r ** 2);
  return {
    ez: (MU_0 / (4 * Math.PI)) * (near + ((cosine ** 2 - 1) * rate) / r),
    hy: (offset[0] / (4 * Math.PI * r)) * (current(t) / r ** 2 + rate / (LIGHT_SPEED * r)),
  };
};
