import { invalid } from "../errors.js";
import { indices, reals } from "./arrays.js";

/** Compressed sparse rows: row i has `values[k]` in column `indices[k]`, for k from `offsets[i]` up to `offsets[i + 1]`. */
export interface SparseMatrix {
  rows: number;
  columns: number;
  offsets: Uint32Array;
  indices: Uint32Array;
  values: Float64Array;
}

/** A matrix from [row, column, value] entries in any order. Repeated ones add up. */
export const sparseMatrix = (
  rows: number,
  columns: number,
  entries: Iterable<readonly [number, number, number]>,
): SparseMatrix => {
  indices([rows, columns], "size");
  const [all, offsets] = [[...entries], new Uint32Array(rows + 1)];
  for (const [k, [row, column]] of all.entries()) {
    if (row >>> 0 !== row || column >>> 0 !== column || row >= rows || column >= columns) {
      throw invalid(`entries[${k}]: (${row}, ${column}) is outside a ${rows} by ${columns} matrix.`);
    }
    offsets[row + 1]++;
  }
  const values = reals(
    all.map((entry) => entry[2]),
    "the value of entries",
  );
  for (let row = 0; row < rows; row++) offsets[row + 1] += offsets[row];
  const [next, matrix] = [
    offsets.slice(),
    { rows, columns, offsets, indices: new Uint32Array(all.length), values: values.slice() },
  ];
  for (const [k, [row, column]] of all.entries()) {
    matrix.indices[next[row]] = column;
    matrix.values[next[row]++] = values[k];
  }
  return matrix;
};

/** matrix · x */
export const multiply = (
  { rows, columns, offsets, indices: places, values }: SparseMatrix,
  x: ArrayLike<number>,
): Float64Array => {
  if (x.length !== columns) throw invalid(`x has ${x.length} entries, and the matrix has ${columns} columns.`);
  return new Float64Array(rows).map((_, row) => {
    let sum = 0;
    for (let k = offsets[row]; k < offsets[row + 1]; k++) sum += values[k] * x[places[k]];
    return sum;
  });
};
