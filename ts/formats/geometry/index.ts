import { extname } from "node:path";
import { invalid } from "../../errors.js";
import { readBytes } from "../text.js";
import type { Geometry, Inspection } from "./types.js";

/** By its content where that tells, and else by its name. */
export const readGeometry = async (path: string): Promise<Geometry> => {
  const [bytes, ending] = [await readBytes(path), extname(path).toLowerCase()];
  if (bytes.length === 0) throw invalid(`${path}: the file is empty.`);
  const start = Buffer.from(bytes.subarray(0, 200)).toString("latin1");
  if (/^\.msh\d*$/.test(ending) || start.includes("$MeshFormat"))
    return (await import("./gmsh.js")).readGmsh(bytes, path);
  if (/^\.stl[ab]?$/.test(ending)) return (await import("./stl.js")).readStl(bytes, path);
  if ([".csv", ".tsv", ".txt", ".dat", ".xy", ".xyz"].includes(ending))
    return (await import("./cloud.js")).readCloud(bytes, path);
  throw invalid(
    `${path}: this kind of file is not read. Use Gmsh (.msh), STL (.stl) or a table of nodes (.csv, .tsv, .txt, .dat, .xyz).`,
  );
};

/** What fieldloom reads in a Gmsh mesh, an STL part or a node cloud. */
export const inspectGeometry = async (path: string): Promise<Inspection> => {
  const { facts, unusable } = await readGeometry(path);
  return JSON.parse(
    JSON.stringify({ ...facts, notes: [...facts.notes, ...(unusable ? [`no problem can use it: ${unusable}`] : [])] }),
  );
};
