import { invalid } from "../errors.js";
import type { Dimension } from "../problem/units.js";
import { parseTable, unitSize } from "./table.js";
import { readText } from "./text.js";

/** Two columns, time and value, in SI units unless the header names others. */
export const readWaveform = async (
  path: string,
  dimension: Dimension,
): Promise<{ times: number[]; values: number[] }> => {
  const { headings, rows, lines } = parseTable(await readText(path), path);
  if (rows[0].length !== 2)
    throw invalid(`${path}:${lines[0]}: expected two columns, time and value, but found ${rows[0].length}.`);
  const isSwapped = headings[1].some((heading) => /^(t|time)(?![a-z])/i.test(heading));
  const [times, values] = (["time", dimension] as const).map((expected, place) => {
    const column = isSwapped ? 1 - place : place;
    const size = unitSize(headings[column], expected, path);
    return rows.map((row) => row[column] * size);
  });
  const late = times.findIndex((time, i) => (i === 0 ? time < 0 : time <= times[i - 1]));
  if (late >= 0) throw invalid(`${path}:${lines[late]}: the times must increase from zero or later.`);
  return { times, values };
};
