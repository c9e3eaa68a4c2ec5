// From a heap of triangles to a closed surface that faces outwards.
import { invalid } from "../../errors.js";
import { boxOf, cross, describePoint, dot, minus, pointAt, signedVolume } from "./measure.js";
import type { Elements } from "./types.js";

/** Shares of the part's size within which the ends of open edges are joined, tried in turn. */
const TOLERANCES = [1e-9, 1e-7, 1e-6, 1e-5];

/** Sides, numbered 3·triangle + corner, grouped by the edge that they lie on. */
const edgesOf = (corners: ArrayLike<number>): number[][] => {
  const edges = new Map<number, number[]>();
  for (let side = 0; side < corners.length; side++) {
    const [a, b] = [corners[side], corners[next(side)]];
    if (a === b || a === corners[next(next(side))] || b === corners[next(next(side))]) continue;
    const key = Math.max(a, b) * 2 ** 26 + Math.min(a, b);
    if (!edges.get(key)?.push(side)) edges.set(key, [side]);
  }
  return [...edges.values()];
};

const next = (side: number): number => (side % 3 === 2 ? side - 2 : side + 1);

export const openSides = (corners: ArrayLike<number>): number[] =>
  edgesOf(corners).flatMap((sides) => (sides.length % 2 ? sides[0] : []));

/** Each of `nodes` takes the number of the first within `tolerance`. */
const weld = (points: Float64Array, corners: Uint32Array, nodes: Iterable<number>, tolerance: number): Uint32Array => {
  const [buckets, moved] = [new Map<string, number[]>(), new Map<number, number>()];
  for (const node of nodes) {
    const at = pointAt(points, node);
    const keyAt = (offset: number): string =>
      String(
        tolerance === 0
          ? at
          : at.map((x, axis) =>
              Math.floor(x / (2 * tolerance) + 0.5 * (offset < 0 ? 0 : 2 * ((offset >> axis) & 1) - 1)),
            ),
      );
    const near = (tolerance === 0 ? [-1] : [0, 1, 2, 3, 4, 5, 6, 7]).flatMap(
      (offset) => buckets.get(keyAt(offset)) ?? [],
    );
    const twin = near.find((other) => Math.hypot(...minus(pointAt(points, other), at)) <= tolerance);
    if (twin !== undefined) moved.set(node, twin);
    else if (!buckets.get(keyAt(-1))?.push(node)) buckets.set(keyAt(-1), [node]);
  }
  return corners.map((node) => moved.get(node) ?? node);
};

/** The triangles that hang together, with whether each must be turned to agree with the first. */
const shellsOf = (
  corners: Uint32Array,
  labels: Uint32Array,
  placeOf: (triangle: number) => string,
): Map<number, boolean>[] => {
  const across = new Int32Array(corners.length).fill(-2);
  for (const sides of edgesOf(corners)) {
    for (const side of sides) {
      // Where bodies touch, a side pairs with the other one of its own solid.
      const own = (other: number): boolean =>
        sides.length === 2 || labels[Math.floor(other / 3)] === labels[Math.floor(side / 3)];
      const others = sides.filter((other) => other !== side && own(other));
      across[side] = others.length === 1 ? others[0] : -1;
    }
  }
  const [shells, seen] = [[] as Map<number, boolean>[], new Uint8Array(labels.length)];
  for (let first = 0; first < labels.length; first++) {
    if (seen[first] || across[3 * first] === -2) continue;
    const shell = new Map([[first, false]]);
    for (const [triangle, isTurned] of shell) {
      seen[triangle] = 1;
      for (const side of [0, 1, 2].map((i) => 3 * triangle + i).filter((own) => across[own] >= 0)) {
        const [other, turns] = [Math.floor(across[side] / 3), isTurned !== (corners[side] === corners[across[side]])];
        if (shell.get(other) === !turns)
          throw invalid(`${placeOf(other)}: the surface passes through itself, so it has no inside.`);
        shell.set(other, turns);
      }
    }
    shells.push(shell);
  }
  return shells;
};

/** Whether a closed shell holds a point, by the solid angle that it spans (Van Oosterom and Strackee, 1983). */
const holds = (points: Float64Array, shell: number[], node: number): boolean => {
  let angle = 0;
  for (let side = 0; side < shell.length; side += 3) {
    const [a, b, c] = [0, 1, 2].map((i) => minus(pointAt(points, shell[side + i]), pointAt(points, node)));
    const [la, lb, lc] = [a, b, c].map((vector) => Math.hypot(...vector));
    angle += 2 * Math.atan2(dot(a, cross(b, c)), la * lb * lc + dot(a, b) * lc + dot(b, c) * la + dot(c, a) * lb);
  }
  return Math.abs(angle) > 3.9 * Math.PI;
};

export interface Surface {
  points: Float64Array;
  cells: Elements;
  volume: number;
  notes: string[];
}

/** A shell inside another of the same solid is a hollow. `placeOf` names a triangle's place in its file. */
export const closeSurface = (
  points: Float64Array,
  triangles: Elements,
  placeOf: (triangle: number) => string,
): Surface => {
  const { min, max } = boxOf(points);
  const size = Math.max(Math.hypot(...max.map((high, i) => high - min[i])), ...max, ...min.map((low) => -low));
  let corners = weld(points, triangles.nodes, new Set(triangles.nodes), 0);
  let [open, exact] = [openSides(corners), new Set(corners).size];
  for (const tolerance of TOLERANCES) {
    if (open.length === 0) break;
    corners = weld(
      points,
      corners,
      new Set(open.flatMap((side) => [corners[side], corners[next(side)]])),
      tolerance * size,
    );
    open = openSides(corners);
  }
  if (open.length > 0) {
    const [from, to] = [open[0], next(open[0])].map((side) => describePoint(pointAt(points, corners[side])));
    throw invalid(
      `${placeOf(Math.floor(open[0] / 3))}: the surface is open, so it has no inside. The edge from ${from} to ${to} has no triangle on its other side` +
        `${open.length > 1 ? `, nor have ${open.length - 1} more` : ""}. Close the holes, or export the part as a solid.`,
    );
  }

  const volumeOf = (shell: number[]): number =>
    shell.reduce(
      (sum, _, side) =>
        side % 3
          ? sum
          : sum + signedVolume([min as never, ...shell.slice(side, side + 3).map((node) => pointAt(points, node))]),
      0,
    );
  const shells = shellsOf(corners, triangles.labels, placeOf).map((turns) => {
    const nodes = [...turns].flatMap(([triangle, isTurned]) =>
      (isTurned ? [0, 2, 1] : [0, 1, 2]).map((i) => corners[3 * triangle + i]),
    );
    return { turns, nodes, label: triangles.labels[Number(turns.keys().next().value)], ...boxOf(points, nodes) };
  });
  const [numbers, nodes, labels] = [new Map<number, number>(), [] as number[], [] as number[]];
  let [volume, turned] = [0, 0];
  for (const shell of shells) {
    const samples = [0, 1, 2, 3, 4, 5, 6].map((i) => shell.nodes[Math.floor((i * shell.nodes.length) / 7)]);
    const around = shells.filter(
      (other) =>
        other.label === shell.label &&
        other.min.every((low, i) => low < shell.min[i] && shell.max[i] < other.max[i]) &&
        samples.every((node) => holds(points, other.nodes, node)),
    );
    const [own, against] = [volumeOf(shell.nodes), [...shell.turns.values()].filter(Boolean).length];
    // A piece that is closed only together with others keeps the way that most of it faces.
    const flips =
      shells.length === 1 || openSides(shell.nodes).length === 0
        ? own < 0 !== (around.length % 2 === 1)
        : 2 * against > shell.turns.size;
    volume += flips ? -own : own;
    turned += flips ? shell.turns.size - against : against;
    for (const node of flips ? shell.nodes.toReversed() : shell.nodes)
      nodes.push(numbers.get(node) ?? numbers.set(node, numbers.size).size - 1);
    for (const triangle of flips ? [...shell.turns.keys()].reverse() : shell.turns.keys())
      labels.push(triangles.labels[triangle]);
  }
  if (!(volume > 1e-15 * size ** 3)) throw invalid(`${placeOf(0)}: the surface encloses no volume.`);
  const counts = {
    "vertices that nearly coincide with others were joined to them": exact - new Set(corners).size,
    "triangles with no area were left out": triangles.labels.length - labels.length,
    "triangles that faced inwards were turned": turned,
  };
  return {
    points: Float64Array.from([...numbers.keys()].flatMap((node) => pointAt(points, node))),
    cells: { ...triangles, nodes: Uint32Array.from(nodes), labels: Uint32Array.from(labels) },
    volume,
    notes: Object.entries(counts).flatMap(([note, count]) => (count > 0 ? `${count} ${note}` : [])),
  };
};
