// Reflection from dispersive half-spaces and a slab (Sheu, Chung and Li, 2012, section 7).
import { magnitudes } from "../../analysis/fourier.js";
import { LIGHT_SPEED } from "../../constants.js";
import { box, gaussian, maxwell, planeWave, spectrum } from "../../problem/builders.js";
import type { Material } from "../../problem/materials.js";
import type { SpectrumResult } from "../../results/types.js";
import { simulate } from "../../run/simulate.js";
import { type Case, error, type Measurement } from "../case.js";
import { slabAmplitudes } from "../mie.js";

const medium = (epsilon: number, ...poles: NonNullable<Material["poles"]>): Material => ({
  epsilon,
  mu: 1,
  conductivity: 0,
  poles,
});

export const LORENTZ = medium(1.5, { type: "lorentz", strength: 1.5, frequency: 20e9, damping: 8e9 * Math.PI });
export const DRUDE = medium(1, { type: "drude", frequency: 28.7e9, damping: 2e10 });
export const debye = (epsilon: number, strength: number, time: number): Material =>
  medium(epsilon, { type: "debye", strength, time });

const LAYERS = [
  {
    name: "Debye half-space",
    material: debye(1.8, 79.2, 9.4e-12),
    spacing: 37.5e-6,
    cells: 1000,
    steps: 4000,
    thickness: Infinity,
    group: 2.5e-3,
    yee: 3.5e-3,
  },
  {
    name: "Lorentz half-space",
    material: LORENTZ,
    spacing: 250e-6,
    cells: 1000,
    steps: 2000,
    thickness: Infinity,
    group: 7e-3,
    yee: 9e-3,
  },
  {
    name: "Drude slab",
    material: DRUDE,
    spacing: 75e-6,
    cells: 800,
    steps: 9600,
    thickness: 15e-3,
    group: 4e-4,
    yee: 1e-3,
  },
];
/** In cells: between two nodes of E. */
const INTERFACE = 60.5;

export const layerCases: Case[] = LAYERS.flatMap(
  ({ name, material, spacing, cells, steps, thickness, ...tolerances }) =>
    (["group", "yee"] as const).map((stencil) => ({
      async measure(options): Promise<Measurement[]> {
        const [front, band] = [INTERFACE * spacing, [2e9, 100e9] as const];
        const problem = maxwell({
          domain: box([0], [cells * spacing]),
          boundary: "open",
          objects: [{ ...box([front], [Math.min(front + thickness, cells * spacing)]), material }],
          // With so slow a carrier it is the derivative of a Gaussian.
          sources: [planeWave({ direction: "x", waveform: gaussian({ frequency: 1e9, width: 4e-12 }) })],
          monitors: [
            spectrum("r", { at: [50 * spacing], scattered: true, band, count: 99 }),
            spectrum("t", { at: [front + Math.min(thickness, 400 * spacing) + 10.5 * spacing], band, count: 99 }),
          ],
          duration: (0.5 * steps * spacing) / LIGHT_SPEED,
          solver: { spacing, stencil, courant: 0.5 },
        });
        const { monitors } = await simulate(problem, options);
        return (thickness < Infinity ? (["r", "t"] as const) : (["r"] as const)).map((key) => {
          const { frequencies, transfer } = monitors[key] as Required<SpectrumResult>;
          const misses = magnitudes(transfer).map((size, i) =>
            Math.abs(size - slabAmplitudes(material, thickness, frequencies[i])[key]),
          );
          return error(
            `${name}, ${stencil}: worst error of |${key}|, 2 to 100 GHz`,
            "closed form: Fresnel and Airy",
            Math.max(...misses),
            tolerances[stencil],
          );
        });
      },
    })),
);
