import { type Axis, frame } from "./axes.js";

const [WIDTH, HEIGHT] = [860, 230];
/** Decades that a logarithmic axis shows below the peak. */
const DECADES = 6;

type Labelled = Omit<Axis, "range"> & { values: Float64Array };

const rangeOf = (values: Float64Array): [number, number] => {
  const [low, high] = [Math.min, Math.max].map((pick) => values.reduce((best, x) => pick(best, x)));
  const spread = Math.abs(low) * 0.1 || 1;
  return high - low > 1e-9 * Math.abs(low) ? [low, high] : [low - spread, high + spread];
};

/** One curve, with dashed lines at `marks`. Of the samples in one column of pixels only the extremes are drawn. */
export const linePlot = (across: Labelled, up: Labelled, title: string, marks: number[] = []): string => {
  if (!up.values.every(Number.isFinite)) {
    const kept = (axis: Labelled): Labelled => ({
      ...axis,
      values: axis.values.filter((_, i) => Number.isFinite(up.values[i])),
    });
    return up.values.some(Number.isFinite) ? linePlot(kept(across), kept(up), title, marks) : "";
  }
  const least = up.values.reduce((most, value) => Math.max(most, value), 1e-290) * 10 ** -DECADES;
  const heights = up.isLog ? up.values.map((value) => Math.log10(Math.max(value, least))) : up.values;
  const [low, high] = rangeOf(heights);
  const range: [number, number] = up.isLog
    ? [Math.floor(low), Math.ceil(high)]
    : [low - (high - low) / 20, high + (high - low) / 20];
  const { x, y, svg } = frame({ ...across, range: rangeOf(across.values) }, { ...up, range }, WIDTH, HEIGHT);
  const points: string[] = [];
  for (let start = 0, end = 0; start < heights.length; start = end) {
    let [lowest, highest] = [start, start];
    for (; end < heights.length && x(across.values[end]) < x(across.values[start]) + 1; end++) {
      if (heights[end] < heights[lowest]) lowest = end;
      if (heights[end] > heights[highest]) highest = end;
    }
    for (const i of new Set([Math.min(lowest, highest), Math.max(lowest, highest)]))
      points.push(`${x(across.values[i])},${y(heights[i])}`);
  }
  const dots =
    heights.length > 30
      ? []
      : Array.from(heights, (height, i) => `<circle class="dot" cx="${x(across.values[i])}" cy="${y(height)}" r="3"/>`);
  const lines = marks.map((mark) => `<path class="mark" d="M${x(mark)} 0V${HEIGHT}"/>`);
  return svg(`${lines.join("")}<polyline class="curve" points="${points.join(" ")}"/>${dots.join("")}`, title);
};
