// Values on a snapshot's own grid.
import type { Grid, Mesh } from "./types.js";

export const gridPoint = ({ shape, origin, spacing }: Grid, node: number): number[] =>
  shape.map(
    (count, axis) =>
      origin[axis] + spacing[axis] * (Math.floor(node / shape.slice(0, axis).reduce((a, b) => a * b, 1)) % count),
  );

/** Interpolated along straight lines, and held beyond the grid's ends. */
export const onMesh = (
  { shape, origin, spacing }: Grid,
  values: Float64Array,
  { points, dimension }: Mesh,
): Float64Array => {
  const at = (point: number, axis: number, base: number): number => {
    if (axis < 0) return values[base];
    const place = Math.max(
      0,
      Math.min(shape[axis] - 1, (points[dimension * point + axis] - origin[axis]) / spacing[axis]),
    );
    const [low, share] = [base * shape[axis] + Math.floor(place), place - Math.floor(place)];
    return (1 - share) * at(point, axis - 1, low) + (share > 0 ? share * at(point, axis - 1, low + 1) : 0);
  };
  return new Float64Array(points.length / dimension).map((_, point) => at(point, dimension - 1, 0));
};
