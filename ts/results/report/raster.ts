// Which cell of a mesh lies under each pixel, worked out once for all the pictures drawn on it.
import type { Mesh } from "../types.js";

export interface Raster {
  width: number;
  height: number;
  /** In metres: [x range, y range]. */
  ranges: [number, number][];
  /** Per pixel, from the top: the cell or −1, and the weights of its second and third corners. */
  cells: Int32Array;
  weights: Float32Array;
  /** The points in pixels. */
  places: Float64Array;
}

/** Pixels are square, and the picture fits `most`. */
export const rasterize = ({ points, cells: corners }: Mesh, most: readonly [number, number]): Raster => {
  const ranges: [number, number][] = [
    [Infinity, -Infinity],
    [Infinity, -Infinity],
  ];
  for (let i = 0; i < points.length; i++) {
    const range = ranges[i % 2];
    range[0] = Math.min(range[0], points[i]);
    range[1] = Math.max(range[1], points[i]);
  }
  const sides = ranges.map(([low, high]) => high - low);
  const zoom = Math.min(most[0] / sides[0], most[1] / sides[1]);
  // A very thin domain is stretched, so that it can be seen.
  const [width, height] = sides.map((side) => Math.max(60, Math.round(side * zoom)));
  const places = points.map((value, i) =>
    i % 2 === 0 ? ((value - ranges[0][0]) / sides[0]) * width : ((ranges[1][1] - value) / sides[1]) * height,
  );
  const [cells, weights] = [new Int32Array(width * height).fill(-1), new Float32Array(2 * width * height)];
  for (let cell = 0; 3 * cell < corners.length; cell++) {
    const x0 = places[2 * corners[3 * cell]];
    const y0 = places[2 * corners[3 * cell] + 1];
    const ax = places[2 * corners[3 * cell + 1]] - x0;
    const ay = places[2 * corners[3 * cell + 1] + 1] - y0;
    const bx = places[2 * corners[3 * cell + 2]] - x0;
    const by = places[2 * corners[3 * cell + 2] + 1] - y0;
    const inverse = 1 / (ax * by - ay * bx);
    const left = Math.ceil(x0 + Math.min(0, ax, bx) - 0.5);
    const right = x0 + Math.max(0, ax, bx) - 0.5;
    const bottom = y0 + Math.max(0, ay, by) - 0.5;
    for (let row = Math.ceil(y0 + Math.min(0, ay, by) - 0.5); row <= bottom; row++) {
      for (let column = left; column <= right; column++) {
        const u = ((column + 0.5 - x0) * by - (row + 0.5 - y0) * bx) * inverse;
        const v = ((row + 0.5 - y0) * ax - (column + 0.5 - x0) * ay) * inverse;
        if (u < -1e-9 || v < -1e-9 || u + v > 1 + 1e-9) continue;
        const pixel = row * width + column;
        cells[pixel] = cell;
        weights[2 * pixel] = u;
        weights[2 * pixel + 1] = v;
      }
    }
  }
  return { width, height, ranges, cells, weights, places };
};

/** Pixels whose object differs from that of the next one to the right or below. */
export const outlinePixels = ({ width, cells }: Raster, objects: Uint32Array): number[] => {
  const objectAt = (pixel: number): number => (cells[pixel] < 0 ? -1 : objects[cells[pixel]]);
  const found: number[] = [];
  for (let pixel = 0; pixel + width < cells.length; pixel++) {
    const object = objectAt(pixel);
    if (object !== objectAt(pixel + width) || ((pixel + 1) % width > 0 && object !== objectAt(pixel + 1)))
      found.push(pixel);
  }
  return found;
};
