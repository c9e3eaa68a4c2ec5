/** What `inspect` reports, in the file's own units. A key that does not apply is absent. */
export interface Inspection {
  /** Such as "Gmsh 4.1, binary". */
  format: string;
  /** 2 if all nodes have one z. */
  dimension: 2 | 3;
  nodes: number;
  /** Of a cloud with flags. */
  boundaryNodes?: number;
  lines?: number;
  triangles?: number;
  quadrangles?: number;
  tetrahedra?: number;
  /** Hexahedra, prisms and pyramids, on which no method runs. */
  otherCells?: number;
  /** Of the elements. */
  order?: number;
  /** Physical groups, by name or else by number; or the solids of an STL file. */
  groups: string[];
  min: number[];
  max: number[];
  /** Of all the triangles and quadrangles. Like `volume`, it takes the edges as straight. */
  area?: number;
  volume?: number;
  /** With the bent edges of second-order tetrahedra. */
  curvedVolume?: number;
  /** What was repaired or left out. */
  notes: string[];
}

/** Simplices of one dimension. */
export interface Elements {
  /** Nodes to each: its corners, then perhaps the midpoints of the edges 01, 12, 02, 03, 13 and 23. */
  width: number;
  nodes: Uint32Array;
  /** One for each. Elements with the same label are in the same groups. */
  labels: Uint32Array;
  groups: Map<string, number[]>;
}

export interface Geometry {
  facts: Inspection;
  /** x, y and z of each node. */
  points: Float64Array;
  /** A cloud has a width of 0, and its nodes' boundary flags as labels. Triangles in 3-D are a closed surface. */
  cells: Elements;
  /** Of a mesh, one dimension below its cells. */
  facets?: Elements;
  /** The length unit that the file names, in metres. */
  unit?: number;
  /** Why no problem can use it. */
  unusable?: string;
}
