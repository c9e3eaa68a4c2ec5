// Writers of small geometry files, in every form that is read.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { scratch } from "./support";

export const save = (name, contents) => {
  const path = join(scratch(), name);
  writeFileSync(path, contents);
  return path;
};

const range = (count) => [...Array(count).keys()];
const KUHN = [
  [0, 1, 3, 7],
  [0, 3, 2, 7],
  [0, 2, 6, 7],
  [0, 6, 4, 7],
  [0, 4, 5, 7],
  [0, 5, 1, 7],
];
const GMSH_EDGES = [
  [0, 1],
  [1, 2],
  [2, 0],
  [3, 0],
  [3, 2],
  [3, 1],
];

/**
 * Simplices on a lattice of the unit square or cube, sent through `map`. `groupOf` names a cell or an outer facet from the
 * lattice place of its middle; with `inner`, inner facets are asked too.
 */
export const latticeMesh = (counts, { map = (p) => p, groupOf, order = 1, inner = false }) => {
  const [numbers, nodes] = [new Map(), []];
  const node = (p) => {
    const key = String(p.map((x) => x.toFixed(9)));
    if (!numbers.has(key)) numbers.set(key, nodes.push([...map(p), 0].slice(0, 3)));
    return numbers.get(key);
  };
  const mean = (points) => points[0].map((_, i) => points.reduce((sum, p) => sum + p[i], 0) / points.length);
  const simplices = range(counts.reduce((a, b) => a * b)).flatMap((index) => {
    const first = [
      index % counts[0],
      Math.floor(index / counts[0]) % counts[1],
      Math.floor(index / counts[0] / counts[1]),
    ];
    const corner = (bits) => counts.map((count, i) => (first[i] + ((bits >> i) & 1)) / count);
    return (
      counts.length === 2
        ? [
            [0, 1, 3],
            [0, 3, 2],
          ]
        : KUHN
    ).map((cell) => cell.map(corner));
  });
  const facets = new Map(
    simplices
      .flatMap((cell) => cell.map((_, i) => cell.toSpliced(i, 1)))
      .map((facet) => [String(facet.map(node).sort()), facet]),
  );
  const shown = [...facets.values()].filter((facet) => inner || mean(facet).some((x) => x === 0 || x === 1));
  const elements = [...shown, ...simplices].flatMap((corners) => {
    const edges = order === 2 ? GMSH_EDGES.slice(0, [1, 3, 6][corners.length - 2]) : [];
    const [dimension, group] = [corners.length - 1, groupOf(mean(corners), corners.length - 1)];
    const all = () => [...corners, ...edges.map((edge) => mean(edge.map((i) => corners[i])))].map(node);
    return group
      ? {
          dimension,
          group,
          type: [
            [1, 2, 4],
            [8, 9, 11],
          ][order - 1][dimension - 1],
          nodes: all(),
        }
      : [];
  });
  return { nodes, elements };
};

export const gmsh = ({ nodes, elements }, { version = 2.2, binary = false, bigEndian = false } = {}) => {
  const parts = [];
  const text = (line) => parts.push(Buffer.from(`${line}\n`));
  // Each letter of `kinds` is an int, a size or a double; the last repeats.
  const row = (kinds, ...values) => {
    if (!binary) return text(values.join(" "));
    for (const [i, value] of values.entries()) {
      const kind = kinds[Math.min(i, kinds.length - 1)];
      const bytes = Buffer.from(
        { i: Int32Array.of, s: BigInt64Array.of, d: Float64Array.of }[kind].call(
          { i: Int32Array, s: BigInt64Array, d: Float64Array }[kind],
          kind === "s" ? BigInt(value) : value,
        ).buffer,
      );
      parts.push(bigEndian ? bytes.reverse() : bytes);
    }
  };
  const section = (name, write) => [text(`$${name}`), write(), text(`${binary ? "\n" : ""}$End${name}`)];
  const groups = [...new Map(elements.map(({ dimension, group }) => [group, dimension]))].sort((a, b) => a[1] - b[1]);
  const tag = (group) => groups.findIndex((entry) => entry[0] === group) + 1;
  section("MeshFormat", () => [text(`${version} ${Number(binary)} 8`), binary && row("i", 1)]);
  section("Notes", () => text("$Nodes are below"));
  section("PhysicalNames", () =>
    [groups.length, ...groups.map(([name, dimension]) => `${dimension} ${tag(name)} "${name}"`)].map(text),
  );
  if (version === 2.2) {
    section("Nodes", () => [text(nodes.length), nodes.map((at, i) => row("id", 10 * (i + 1), ...at))]);
    section("Elements", () => [
      text(elements.length),
      elements.map(({ type, group, nodes: own }, i) =>
        row("i", ...(binary ? [type, 1, 2, i + 1] : [i + 1, type, 2]), tag(group), 1, ...own.map((n) => 10 * n)),
      ),
    ]);
  } else {
    section("Entities", () => [
      row("s", ...range(4).map((dimension) => groups.filter((entry) => entry[1] === dimension).length)),
      groups.map(([name]) => row("iddddddsis", tag(name), 0, 0, 0, 1, 1, 1, 1, tag(name), 0)),
    ]);
    section("Nodes", () => [
      row("s", 1, nodes.length, 1, nodes.length),
      row("iiis", 3, 1, 0, nodes.length),
      nodes.map((_, i) => row("s", i + 1)),
      nodes.map((at) => row("d", ...at)),
    ]);
    section("Elements", () => {
      row("s", groups.length, elements.length, 1, elements.length);
      for (const [name, dimension] of groups) {
        const own = elements.filter(({ group }) => group === name);
        row("iiis", dimension, tag(name), own[0].type, own.length);
        for (const element of own) row("s", elements.indexOf(element) + 1, ...element.nodes);
      }
    });
  }
  return Buffer.concat(parts);
};

/** Facing outwards. */
export const boxTriangles = (min, max) =>
  [
    [0, 4, 6, 2],
    [1, 3, 7, 5],
    [0, 1, 5, 4],
    [2, 6, 7, 3],
    [0, 2, 3, 1],
    [4, 5, 7, 6],
  ]
    .flatMap(([a, b, c, d]) => [
      [a, b, c],
      [a, c, d],
    ])
    .map((triangle) => triangle.map((bits) => min.map((low, i) => ((bits >> i) & 1 ? max[i] : low))));

/** The surface swept by a profile of [radius, z] about the z axis. */
export const turned = (profile, count) => {
  const at = (i, k) =>
    [Math.cos, Math.sin].map((f) => profile[i][0] * f((2 * Math.PI * (k % count)) / count)).concat(profile[i][1]);
  return range(profile.length - 1).flatMap((i) =>
    range(count).flatMap((k) => [
      [at(i, k), at(i, k + 1), at(i + 1, k + 1)],
      [at(i, k), at(i + 1, k + 1), at(i + 1, k)],
    ]),
  );
};

export const asciiStl = (solids) =>
  Object.entries(solids)
    .map(([name, triangles]) => {
      const facet = (corners) =>
        `facet normal 0 0 0\nouter loop\n${corners.map((at) => `vertex ${at.join(" ")}\n`).join("")}endloop\nendfacet\n`;
      return `solid ${name}\n${triangles.map(facet).join("")}endsolid ${name}\n`;
    })
    .join("");

export const binaryStl = (triangles) =>
  Buffer.concat([
    Buffer.from("solid, though binary".padEnd(80)),
    Buffer.from(Uint32Array.of(triangles.length).buffer),
    ...triangles.flatMap((corners) => [
      Buffer.from(Float32Array.of(0, 0, 0, ...corners.flat()).buffer),
      Buffer.alloc(2),
    ]),
  ]);
