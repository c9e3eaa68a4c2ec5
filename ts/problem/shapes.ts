import * as z from "zod";
import { pair, point, type Quantity, quantity, record, variants } from "./fields.js";

export type Point<Length = Quantity> = readonly [Length, Length];

export type Shape<Length = Quantity> =
  | { readonly shape: "box"; readonly min: Point<Length>; readonly max: Point<Length> }
  | { readonly shape: "circle"; readonly center: Point<Length>; readonly radius: Length }
  | {
      readonly shape: "ellipse";
      readonly center: Point<Length>;
      readonly radii: Point<Length>;
      readonly angle?: Length;
    }
  | { readonly shape: "polygon"; readonly vertices: readonly Point<Length>[] }
  | { readonly shape: "union" | "intersection" | "difference"; readonly shapes: readonly Shape<Length>[] };

const size = quantity("length", "positive");

/** Any shape, with further keys beside its own. */
export const shapeWith = <Extra extends z.ZodRawShape>(
  extra: Extra,
): z.ZodType<Shape<number> & z.output<z.ZodObject<Extra>>, Shape & z.input<z.ZodObject<Extra>>> => {
  const more: z.ZodRawShape = extra;
  const shapes = z.array(z.lazy(() => shape)).min(2);
  const schema: z.ZodType = variants("shape", [
    record({ shape: z.literal("box"), min: point, max: point, ...more }).refine(
      ({ min, max }) => min.every((low, i) => low < max[i]),
      {
        path: ["max"],
        error: "each coordinate must be above that of min",
      },
    ),
    record({ shape: z.literal("circle"), center: point, radius: size, ...more }),
    record({
      shape: z.literal("ellipse"),
      center: point,
      radii: pair(size, "two radii"),
      angle: quantity("angle").default(0),
      ...more,
    }),
    record({ shape: z.literal("polygon"), vertices: z.array(point).min(3), ...more }),
    record({ shape: z.literal("union"), shapes, ...more }),
    record({ shape: z.literal("intersection"), shapes, ...more }),
    record({ shape: z.literal("difference"), shapes, ...more }),
  ]);
  // The compiler cannot follow a spread of generic keys, so the type is stated by hand.
  return schema as never;
};

export const shape: z.ZodType<Shape<number>, Shape> = shapeWith({}) as never;

/** The sides of a box around the shape; not always the smallest. */
export const extent = (of: Shape<number>): number[] => {
  const span = (s: Shape<number>, i: number): [number, number] => {
    const around = (spans: number[][]): [number, number] =>
      spans.reduce<[number, number]>(
        (all, [low, high]) => [Math.min(all[0], low), Math.max(all[1], high)],
        [Infinity, -Infinity],
      );
    switch (s.shape) {
      case "box":
        return [s.min[i], s.max[i]];
      case "circle":
        return [s.center[i] - s.radius, s.center[i] + s.radius];
      case "ellipse": {
        const half = Math.hypot(s.radii[i] * Math.cos(s.angle ?? 0), s.radii[1 - i] * Math.sin(s.angle ?? 0));
        return [s.center[i] - half, s.center[i] + half];
      }
      case "polygon":
        return around(s.vertices.map((vertex) => [vertex[i], vertex[i]]));
      case "union":
        return around(s.shapes.map((part) => span(part, i)));
      case "difference":
        return span(s.shapes[0], i);
      case "intersection":
        return s.shapes.map((part) => span(part, i)).reduce((a, b) => [Math.max(a[0], b[0]), Math.min(a[1], b[1])]);
    }
  };
  return [0, 1].map((i) => span(of, i)).map(([low, high]) => high - low);
};

export const hasDifference = (of: Shape<number>): boolean =>
  of.shape === "difference" || ("shapes" in of && of.shapes.some(hasDifference));
