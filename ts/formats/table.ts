// Tables of numbers as people and spreadsheets save them.
import Papa from "papaparse";
import { invalid, quote } from "../errors.js";
import { type Dimension, toSi } from "../problem/units.js";

export interface Table {
  /** Per column, its cells in the lines of text above the numbers that have a cell for each column. */
  headings: string[][];
  rows: number[][];
  /** The line of the file that each row stands on. */
  lines: number[];
}

const SEPARATORS = ["\t", ";", "|", ",", " "];
const NUMBER = /^[+-]?(\d+[.,]?\d*|[.,]\d+)([eEdD][+-]?\d+)?$/;

const cellsOf = (line: string, separator: string): string[] => {
  const tidy = (separator === " " ? line.trim().replace(/\s+/g, " ") : line).replaceAll("−", "-");
  const cells = tidy.includes('"')
    ? Papa.parse<string[]>(tidy, { delimiter: separator }).data[0]
    : tidy.split(separator);
  return cells.map((cell) => cell.trim()).slice(0, cells.findLastIndex((cell) => cell.trim() !== "") + 1);
};

const isNumeric = (cells: string[]): boolean => cells.length > 1 && cells.every((cell) => NUMBER.test(cell));
/** A spreadsheet error such as #DIV/0! is none. */
const isComment = (line: string): boolean => /^\s*(#(?!N\/A|[A-Z/0]+[!?])|%|\/\/)/.test(line);

/** The columns that hold no number in any row that has two, such as names or remarks. */
const textColumns = (lines: string[], separator: string): number[] => {
  const rows = lines
    .map((line) => cellsOf(line, separator))
    .filter((cells) => cells.filter((cell) => NUMBER.test(cell)).length > 1);
  const width = rows.reduce((most, cells) => Math.max(most, cells.length), 0);
  return [...Array(width).keys()].filter((column) => rows.every((cells) => !/^[^\p{L}]*\d/u.test(cells[column] ?? "")));
};

/** Titles, comments, empty rows and columns of text are passed over. From the first row of numbers on, every row must be one. */
export const parseTable = (text: string, path: string): Table => {
  const lines = text.normalize("NFKC").split("\n");
  const last = lines.findLast((line) => /\d/.test(line) && !isComment(line)) ?? "";
  const usual = SEPARATORS.find((separator) => cellsOf(last, separator).filter((cell) => NUMBER.test(cell)).length > 1);
  const skipped =
    usual && !isNumeric(cellsOf(last, usual))
      ? textColumns(
          lines.filter((line) => !isComment(line)),
          usual,
        )
      : [];
  const split = (line: string, separator: string): string[] =>
    cellsOf(line, separator).filter((_, column) => separator !== usual || !skipped.includes(column));
  const separatorOf = (line: string): string | undefined =>
    isComment(line) ? undefined : SEPARATORS.find((separator) => isNumeric(split(line, separator)));
  const first = lines.findIndex((line) => separatorOf(line) !== undefined);
  if (first < 0) throw invalid(`${path}: no row holds two or more numbers and nothing else.`);
  const separator = String(separatorOf(lines[first]));
  const width = split(lines[first], separator).length;

  const above = lines.slice(0, first).map((line) => split(line.replace(/^\s*(#|%|\/\/)/, ""), separator));
  const damaged = above.findIndex(
    (cells, i) =>
      !isComment(lines[i]) &&
      cells.filter((cell) => NUMBER.test(cell)).length * 2 >= width &&
      (NUMBER.test(cells[0]) || i === first - 1),
  );
  // The last can also name columns that are empty.
  const headers = above.filter(
    (cells, i) => cells.length === width || (i === first - 1 && cells.length > width && separator !== " "),
  );
  const table: Table = {
    headings: Array.from({ length: width }, (_, i) => headers.map((cells) => cells[i])),
    rows: [],
    lines: [],
  };
  const marks = new Map<string, number>();
  for (let i = damaged < 0 ? first : damaged; i < lines.length; i++) {
    const cells = split(lines[i], separator);
    if (cells.length === 0 || isComment(lines[i])) continue;
    const bad = cells.find((cell) => !NUMBER.test(cell));
    if (bad !== undefined)
      throw invalid(`${path}:${i + 1}: ${bad === "" ? "a cell is empty" : `${quote(bad)} is not a number`}.`);
    if (cells.length !== width)
      throw invalid(`${path}:${i + 1}: expected ${width} numbers, as on line ${first + 1}, but found ${cells.length}.`);
    for (const mark of ".,") if (!marks.has(mark) && cells.some((cell) => cell.includes(mark))) marks.set(mark, i + 1);
    const row = cells.map((cell) => Number(cell.replace(",", ".").replace(/d/i, "e")));
    if (!row.every(Number.isFinite)) throw invalid(`${path}:${i + 1}: a number is out of range.`);
    table.rows.push(row);
    table.lines.push(i + 1);
  }
  if (marks.size === 2) {
    throw invalid(
      `${path}:${marks.get(",")}: a number has a comma, and one on line ${marks.get(".")} a point. Use one decimal mark, and none for thousands.`,
    );
  }
  return table;
};

/** The size of a column's unit, from headings such as "time (ns)", "t [ns]", "time_ns" or "ns". */
export const unitSize = (headings: string[], dimension: Dimension, path: string, unnamed = 1): number => {
  const isUnit = (text: string): boolean => typeof toSi(`1 ${text}`, dimension) === "number";
  for (const heading of headings.toReversed()) {
    const endings = [...heading.matchAll(/(?<=^|[\s_/])(?=(\S+)$)/g)].map((match) => match[1]);
    // Text in brackets must be a unit. Another ending counts if it is one, or would be in lower case.
    const unit =
      /[([]\s*([^()[\]]*?)\s*[)\]]$/.exec(heading)?.[1] ??
      endings.find((text) => isUnit(text) || isUnit(text.toLowerCase()));
    if (unit === undefined) continue;
    // In a heading that is all capitals, no length or time is in megametres or petaseconds.
    const isShouted = heading === heading.toUpperCase() && (dimension === "length" || dimension === "time");
    const size = toSi(`1 ${isShouted ? unit.toLowerCase() : unit}`, dimension);
    if (typeof size !== "number") throw invalid(`${path}: in the heading ${quote(heading)}, ${size.fault}.`);
    return size;
  }
  return unnamed;
};
