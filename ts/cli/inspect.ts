import { quote } from "../errors.js";
import { inspect } from "../formats/geometry/index.js";
import { describePoint } from "../formats/geometry/measure.js";
import { formatCount } from "../problem/units.js";
import { printFacts } from "./terminal.js";

export const inspectCommand = async (file: string, { json }: { json?: boolean }): Promise<void> => {
  const found = await inspect(file);
  if (json) return console.log(JSON.stringify(found, null, 2));
  const { format, dimension, order, groups, min, max, notes, ...numbers } = found;
  const title = (key: string): string =>
    key.replace(/[A-Z]/, (letter) => ` ${letter.toLowerCase()}`).replace(/^./, (letter) => letter.toUpperCase());
  const value = (key: string, size: number): string =>
    /area|volume/i.test(key) ? String(Number(size.toPrecision(7))) : formatCount(size);
  printFacts([
    ["Format", `${format}, ${dimension}-D${order && order > 1 ? `, order ${order}` : ""}`],
    ...Object.entries(numbers).flatMap(([key, size]) => (size ? [[title(key), value(key, size)]] : [])),
    ["Box", `${describePoint(min)} to ${describePoint(max)}, in the file's units`],
    ...(groups.length > 0 ? [["Groups", groups.map(quote).join(", ")]] : []),
    ...notes.map((note) => ["Note", note]),
  ]);
};
