import { parse, type Quantity, quantity, record } from "../problem/fields.js";
import { inspectGeometry } from "./geometry/index.js";
import type { Inspection } from "./geometry/types.js";
import { readText } from "./text.js";

export interface MaterialInspection {
  /** Such as "refractiveindex.info, formula 1". */
  format: string;
  /** The wavelengths in vacuum that it covers, in metres. */
  range: [number, number];
  /** The one that was asked for, and the refractive index n + ik there. */
  wavelength?: number;
  n?: number;
  k?: number;
}

const options = record({ wavelength: quantity("length", "positive").optional() });

/** What fieldloom reads in a Gmsh mesh, an STL part, a node cloud or a material file. A wavelength says that it is the last. */
export function inspect(path: string, given: { wavelength: Quantity }): Promise<Required<MaterialInspection>>;
export function inspect(path: string, given?: { wavelength?: Quantity }): Promise<Inspection | MaterialInspection>;
export async function inspect(path: string, given = {}): Promise<Inspection | MaterialInspection> {
  const { wavelength } = parse(options, given, "options");
  const { isMaterialTable, readMaterial } = await import("./material-file.js");
  const isMaterial =
    wavelength ||
    /\.ya?ml$/i.test(path) ||
    (/\.(csv|tsv|txt|dat)$/i.test(path) && isMaterialTable(await readText(path)));
  if (!isMaterial) return inspectGeometry(path);
  const { format, range, at } = await readMaterial(path);
  return { format, range, ...(wavelength && { wavelength, ...at(wavelength) }) };
}
