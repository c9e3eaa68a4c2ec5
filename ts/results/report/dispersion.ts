// Plots of the lattices' errors against direction, sampling and conductivity.
import {
  type Dispersion,
  type DispersionOptions,
  dispersionOptions,
  latticeDispersion,
  type SchemeErrors,
} from "../../analysis/dispersion.js";
import { EPSILON_0 } from "../../constants.js";
import { parse } from "../../problem/fields.js";
import { formatSi } from "../../problem/units.js";
import { type Axis, frame } from "./axes.js";
import { page } from "./style.js";

const SUMMARIES = {
  meanPhaseError: "|mean phase error|",
  meanLossError: "|mean loss error|",
  phaseAnisotropy: "phase anisotropy",
  lossAnisotropy: "loss anisotropy",
} satisfies Partial<Record<keyof SchemeErrors, string>>;

/** `across` and the two curves are already logarithms where their axes are. */
const figure = (
  axis: Omit<Axis, "range">,
  across: number[],
  name: string,
  curves: number[][],
  isLog: boolean,
): string => {
  const finite = curves.flat().filter(Number.isFinite);
  const [low, high] = [Math.min(...finite), Math.max(...finite)];
  if (!(high > low)) return "";
  const range: Axis["range"] = isLog
    ? [Math.floor(low), Math.ceil(high)]
    : [low - (high - low) / 20, high + (high - low) / 20];
  const { x, y, svg } = frame(
    { ...axis, range: [across[0], across[across.length - 1]] },
    { name, unit: "", range, isLog },
    390,
    210,
  );
  const lines = curves.map((curve, second) => {
    const points = curve.flatMap((value, i) => (Number.isFinite(value) ? `${x(across[i])},${y(value)}` : []));
    return `<polyline class="curve${second ? " second" : ""}" points="${points.join(" ")}"/>`;
  });
  return `<figure>${svg(lines.join(""), `${name} against ${axis.name}`)}</figure>`;
};

const sweep = (axis: Omit<Axis, "range">, [low, high]: number[], at: (value: number) => Dispersion): string => {
  const powers = Array.from({ length: 41 }, (_, i) => Math.log10(low) + (Math.log10(high / low) * i) / 40);
  const found = powers.map((power) => at(10 ** power));
  const figures = Object.entries(SUMMARIES).map(([key, name]) => {
    const curve = (scheme: "rpim" | "yee"): number[] =>
      found.map((all) => Math.log10(Math.abs(all[scheme][key as keyof typeof SUMMARIES])));
    return figure({ ...axis, isLog: true }, powers, name, [curve("rpim"), curve("yee")], true);
  });
  return `<h2>Against ${axis.name}</h2><div class="frames">${figures.join("")}</div>`;
};

/** A self-contained HTML page. Each sweep holds the other options at their given values. */
export const dispersionReport = (options: Omit<DispersionOptions, "angles">): string => {
  const given = parse(dispersionOptions.omit({ angles: true }), options, "options");
  const { frequency, sampling, conductivity, epsilon, courant } = given;
  const [here, degrees] = [latticeDispersion({ ...given, angles: 31 }), Array.from({ length: 31 }, (_, i) => 3 * i)];
  const byDirection = (key: "phaseError" | "lossError", name: string): string => {
    const curves = [here.rpim, here.yee].map((errors) => degrees.map((_, i) => 100 * errors[key][31 * i + 15]));
    return figure({ name: "θ", unit: "°" }, degrees, name, curves, false);
  };
  // From a loss tangent of 1e-2, to where a spacing is two skin depths.
  const unitTangent = 2 * Math.PI * frequency * epsilon * EPSILON_0;
  const conductivities = [0.01 * unitTangent, Math.max(conductivity, 0.2 * sampling ** 2 * unitTangent)];
  const decade = 10 ** Math.max(1, Math.floor(Math.log10(sampling)));
  return page("Lattice dispersion", [
    `<p>At ${formatSi(frequency, "Hz")}, with ${sampling} spacings to a wavelength, ε ${epsilon}, ${formatSi(conductivity, "S/m")} and a Courant share of ${courant}. RPIM is solid blue, and Yee dashed red.</p>`,
    `<h2>Against direction, at φ = 45°</h2><div class="frames">${byDirection("phaseError", "phase error (%)")}${byDirection("lossError", "loss error (%)")}</div>`,
    sweep({ name: "spacings to a wavelength", unit: "" }, [Math.min(sampling, decade), 100 * decade], (value) =>
      latticeDispersion({ ...given, sampling: value, angles: 10 }),
    ),
    sweep({ name: "conductivity", unit: "S/m" }, conductivities, (value) =>
      latticeDispersion({ ...given, conductivity: value, angles: 10 }),
    ),
  ]);
};
