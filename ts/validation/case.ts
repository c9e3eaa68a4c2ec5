import type { BackendOptions } from "../backends/session.js";

export interface Measurement {
  name: string;
  /** Where the reference comes from. */
  source: string;
  reference: number;
  measured: number;
  /** On |measured − reference|. */
  tolerance: number;
  /** Only a value below the reference can fail. */
  atLeast?: boolean;
}

export interface Case {
  /** Left for `validate --full`. */
  isLong?: boolean;
  measure(options: BackendOptions): Promise<Measurement[]>;
}

/** An error, whose reference is zero. */
export const error = (name: string, source: string, measured: number, tolerance: number): Measurement => ({
  name,
  source,
  reference: 0,
  measured,
  tolerance,
});

export const relativeL2 = (values: Float64Array, exact: ArrayLike<number>): number => {
  const squares = (f: (i: number) => number): number => values.reduce((sum, _, i) => sum + f(i) ** 2, 0);
  return Math.sqrt(squares((i) => values[i] - exact[i]) / squares((i) => exact[i]));
};
