import { invalid, quote } from "../errors.js";
import { anchorPaths } from "../formats/problem-file.js";

const parseValue = (text: string): unknown => {
  try {
    const value: unknown = JSON.parse(text);
    return value ?? undefined;
  } catch {
    return text;
  }
};

/** Applies `key.path[0]=value`. The value is JSON if it reads as such, else text; null removes the key. */
export const applyOverride = (problem: unknown, setting: string): void => {
  const [, path, text] = /^([\w$]+(?:\.\w+|\[\d+\])*)=(.*)$/s.exec(setting) ?? [];
  if (path === undefined) throw invalid(`--set ${quote(setting)}: expected key=value, as in solver.spacing="1 mm".`);
  const keys = path.split(/[.[\]]+/).filter(Boolean);
  let holder = problem;
  for (const [depth, key] of keys.entries()) {
    const where = keys.slice(0, depth).join(".") || "the problem";
    if (typeof holder !== "object" || holder === null) throw invalid(`--set ${path}: ${where} has no keys.`);
    if (Array.isArray(holder) ? !(Number(key) <= holder.length) : key in Object.prototype)
      throw invalid(`--set ${path}: ${where} has no item ${key}.`);
    const record = holder as Record<string, unknown>;
    if (depth === keys.length - 1) {
      const change = { [key]: parseValue(text) };
      anchorPaths(change, process.cwd());
      Object.assign(record, change);
    }
    if (depth < keys.length - 1) record[key] ??= {};
    holder = record[key];
  }
};
