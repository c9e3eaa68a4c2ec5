import type { Polarization } from "../backends/protocol.js";
import type { Field } from "./schema.js";

const FIELDS: Record<Polarization | "all", readonly Field[]> = {
  te: ["hz", "ex", "ey"],
  tm: ["ez", "hx", "hy"],
  all: ["ez", "ex", "ey", "hx", "hy", "hz"],
};

/** The one along z comes first. 3-D has no polarization. */
export const fieldsOf = (polarization: Polarization | undefined, dimension: number): readonly Field[] =>
  FIELDS[polarization ?? "all"].filter((field) => dimension > 1 || !field.endsWith("x"));

export const unitOf = (field: Field): "V/m" | "A/m" => (field.startsWith("e") ? "V/m" : "A/m");

/** "Ex" */
export const symbolOf = (field: Field): string => field[0].toUpperCase() + field[1];

export const unitVector = (direction: string | readonly number[]): [number, number, number] => {
  const [x, y = 0, z = 0] =
    typeof direction === "string"
      ? [..."xyz"].map((axis) => Number(axis === direction) - Number(`-${axis}` === direction))
      : direction;
  const length = Math.hypot(x, y, z);
  return [x / length, y / length, z / length];
};
