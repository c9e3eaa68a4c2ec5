import { invalid, quote } from "../errors.js";
import { type Dimension, toSi } from "../problem/units.js";
import { parseTable, unitInHeading } from "./table.js";
import { readText } from "./text.js";

/** Two columns, time and value, in SI units unless the header names others. */
export const readWaveform = async (
  path: string,
  dimension: Dimension,
): Promise<{ times: number[]; values: number[] }> => {
  const { header, rows, lines } = parseTable(await readText(path), path);
  if (rows[0].length !== 2)
    throw invalid(`${path}:${lines[0]}: expected two columns, time and value, but found ${rows[0].length}.`);
  const [times, values] = (["time", dimension] as const).map((expected, column) => {
    const size = toSi(`1 ${unitInHeading(header?.[column])}`, expected);
    if (typeof size !== "number") throw invalid(`${path}: in the heading ${quote(header?.[column])}, ${size.fault}.`);
    return rows.map((row) => row[column] * size);
  });
  const late = times.findIndex((time, i) => (i === 0 ? time < 0 : time <= times[i - 1]));
  if (late >= 0) throw invalid(`${path}:${lines[late]}: the times must increase from zero or later.`);
  return { times, values };
};
