// Axes for SVG plots, with round ticks and SI prefixes.
import { escapeMarkup } from "../../formats/markup.js";
import { roundDown } from "../../problem/monitors.js";
import { prefixFor } from "../../problem/units.js";

/** A prefix is squared with its metre. */
const scaleFor = (size: number, unit: string): ReturnType<typeof prefixFor> => {
  const { factor, prefix } = prefixFor(unit === "m²" ? Math.sqrt(size) : size);
  return { factor: unit === "m²" ? factor ** 2 : factor, prefix };
};

export interface Axis {
  name: string;
  unit: string;
  range: readonly [number, number];
  /** The range is of log₁₀ of the values. */
  isLog?: boolean;
}

export interface Frame {
  x: (value: number) => number;
  y: (value: number) => number;
  /** Hides what strays far from the plotting area. */
  clip: (content: string) => string;
  /** The whole picture, with `content` over the grid. */
  svg: (content: string, title: string) => string;
}

const MARGIN = { left: 58, top: 10, bottom: 42 };

const ticksOf = (
  { name, unit, range: [low, high], isLog }: Axis,
  pixels: number,
): { title: string; ticks: [number, string][] } => {
  const rough = ((high - low) * 110) / Math.max(pixels, 110);
  const step = isLog ? Math.max(1, roundDown(rough)) : roundDown(rough);
  const { factor, prefix } =
    isLog || !unit || unit === "°" ? { factor: 1, prefix: "" } : scaleFor(Math.max(-low, high), unit);
  const ticks: [number, string][] = [];
  for (let i = Math.ceil(low / step - 1e-9); i <= high / step + 1e-9 && ticks.length < 50; i++) {
    ticks.push([i * step, isLog ? `1e${i * step}` : String(Number(((i * step) / factor).toPrecision(10)))]);
  }
  return { title: escapeMarkup(unit ? `${name} (${prefix}${unit})` : name), ticks };
};

/** A plotting area of `width` by `height`, with `right` more to its right. */
export const frame = (across: Axis, up: Axis, width: number, height: number, right = 16): Frame => {
  const share = ({ range: [low, high] }: Axis, value: number): number => (value - low) / (high - low);
  const x = (value: number): number => Math.round(10 * width * share(across, value)) / 10;
  const y = (value: number): number => Math.round(10 * height * (1 - share(up, value))) / 10;
  const [bottom, left] = [ticksOf(across, width * 0.8), ticksOf(up, height * 1.3)];
  const [fullWidth, fullHeight] = [MARGIN.left + width + right, MARGIN.top + height + MARGIN.bottom];
  const grid = [
    ...bottom.ticks.map(
      ([at, text]) =>
        `<path class="grid" d="M${x(at)} 0V${height + 4}"/><text x="${x(at)}" y="${height + 17}" text-anchor="middle">${text}</text>`,
    ),
    ...left.ticks.map(
      ([at, text]) =>
        `<path class="grid" d="M-4 ${y(at)}H${width}"/><text x="-7" y="${y(at) + 4}" text-anchor="end">${text}</text>`,
    ),
    `<text x="${width / 2}" y="${height + 36}" text-anchor="middle">${bottom.title}</text>`,
    `<text transform="translate(-44 ${height / 2}) rotate(-90)" text-anchor="middle">${left.title}</text>`,
  ].join("");
  const svg = (content: string, title: string): string =>
    `<svg role="img" aria-label="${escapeMarkup(title)}" width="${fullWidth}" viewBox="${-MARGIN.left} ${-MARGIN.top} ${fullWidth} ${fullHeight}">` +
    `${grid}${content}<rect class="edge" width="${width}" height="${height}"/></svg>`;
  const window = `x="-8" y="-8" width="${width + 16}" height="${height + 16}"`;
  const clip = (content: string): string =>
    `<svg ${window} viewBox="-8 -8 ${width + 16} ${height + 16}">${content}</svg>`;
  return { x, y, clip, svg };
};
