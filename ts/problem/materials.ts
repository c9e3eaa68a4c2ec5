import type { Material } from "../backends/protocol.js";
import { EPSILON_0, LIGHT_SPEED } from "../constants.js";
import type { Parsed } from "./schema.js";

export const resolveMaterial = ({ epsilon, index, mu = 1, conductivity = 0 }: Parsed["background"]): Material => ({
  epsilon: epsilon ?? (index === undefined ? 1 : index ** 2 / mu),
  mu,
  conductivity,
});

/** 2π/|k|, which in a good conductor is 4.4 skin depths. */
export const wavelengthIn = ({ epsilon, mu, conductivity }: Material, frequency: number): number =>
  LIGHT_SPEED / frequency / Math.sqrt(mu * Math.hypot(epsilon, conductivity / (2 * Math.PI * frequency * EPSILON_0)));

/** Whether the field dies within a wavelength, so that only the surface needs close nodes. */
export const hasSkin = (material: Material, frequency: number): boolean =>
  wavelengthIn(material, frequency) < 0.5 * wavelengthIn({ ...material, conductivity: 0 }, frequency);
