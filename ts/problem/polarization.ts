import type { Component, Polarization } from "../backends/protocol.js";
import type { Field } from "./schema.js";

/** The normal field first. */
export const FIELDS: Record<Polarization, readonly [Field, Field, Field]> = {
  te: ["hz", "ex", "ey"],
  tm: ["ez", "hx", "hy"],
};

export const unitOf = (field: Field): "V/m" | "A/m" => (field.startsWith("e") ? "V/m" : "A/m");

/** "Ex" */
export const symbolOf = (field: Field): string => field[0].toUpperCase() + field[1];

export const componentAlong = (direction: string | readonly number[]): Component => {
  if (direction === "z") return "normal";
  const [x, y] = typeof direction === "string" ? [Number(direction === "x"), Number(direction === "y")] : direction;
  return { "in-plane": [x / Math.hypot(x, y), y / Math.hypot(x, y)] };
};
