// The matrix pencil method (Hua and Sarkar, 1990): a real series as a sum of damped cosines.
import { EigenvalueDecomposition, Matrix, QrDecomposition } from "ml-matrix";

/** y[n] = Re Σ amplitude·exp((growth + j·angle)·n) */
export interface Mode {
  growth: number;
  angle: number;
  amplitude: [number, number];
}

/** Eigenvalues of the Hankel matrix below this share of the largest are noise. */
const RANK_TOLERANCE = 1e-9;

/** The z with H₁v = z·H₀v, where (H_k)_ij = y[i + j + k], on the range of H₀. One of each conjugate pair. */
const poles = (y: Float64Array, floor: number): [number, number][] => {
  const size = Math.floor(y.length / 2);
  const hankel = (shift: number): Matrix =>
    new Matrix(Array.from({ length: size }, (_, i) => y.subarray(i + shift, i + shift + size)));
  const { realEigenvalues, eigenvectorMatrix } = new EigenvalueDecomposition(hankel(0), { assumeSymmetric: true });
  const least = Math.max(floor, RANK_TOLERANCE * Math.max(...realEigenvalues.map(Math.abs)));
  const kept = [...realEigenvalues.keys()].filter((i) => Math.abs(realEigenvalues[i]) > least);
  if (kept.length === 0) return [];
  const basis = eigenvectorMatrix
    .subMatrixColumn(kept)
    .divRowVector(kept.map((i) => Math.sqrt(Math.abs(realEigenvalues[i]))));
  const reduced = basis
    .transpose()
    .mmul(hankel(1).mmul(basis))
    .mulColumnVector(kept.map((i) => Math.sign(realEigenvalues[i])));
  const { realEigenvalues: re, imaginaryEigenvalues: im } = new EigenvalueDecomposition(reduced);
  return re.flatMap((x, i): [number, number][] => (im[i] >= 0 && Math.hypot(x, im[i]) > 0 ? [[x, im[i]]] : []));
};

/** `floor` is the size below which the series is noise. */
export const fitModes = (y: Float64Array, floor: number): Mode[] => {
  const found = poles(y, floor).map(([re, im]) => ({
    growth: Math.log(Math.hypot(re, im)),
    angle: Math.atan2(Math.abs(im), re),
    parts: im === 0 ? [Math.cos] : [Math.cos, (x: number): number => -Math.sin(x)],
  }));
  if (found.length === 0) return [];
  // Growing terms are counted back from the end, so that no column overflows.
  const origin = (growth: number): number => (growth > 0 ? y.length : 0);
  const columns = found.flatMap(({ growth, angle, parts }) =>
    parts.map((part) => y.map((_, n) => Math.exp(growth * (n - origin(growth))) * part(angle * n))),
  );
  const factors = new QrDecomposition(new Matrix(columns).transpose());
  if (!factors.isFullRank()) return [];
  const weights = factors.solve(Matrix.columnVector(y)).getColumn(0);
  return found.map(({ growth, angle, parts }) => {
    const [re, im = 0] = weights.splice(0, parts.length).map((weight) => weight * Math.exp(-growth * origin(growth)));
    return { growth, angle, amplitude: [re, im] };
  });
};
