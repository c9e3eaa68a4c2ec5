// Bessel functions of whole order and real argument, and what the closed forms need beside them.

/** Simpson's rule. */
export const integrate = (f: (x: number) => number, from: number, to: number, panels: number): number => {
  const h = (to - from) / (2 * panels);
  let sum = f(from) + f(to);
  for (let i = 1; i < 2 * panels; i++) sum += (i % 2 === 1 ? 4 : 2) * f(from + i * h);
  return (sum * h) / 3;
};

/** The power series; good to 1e-11 for x below 15. */
export const besselJ = (n: number, x: number): number => {
  let term = 1;
  for (let k = 1; k <= n; k++) term *= x / (2 * k);
  let sum = term;
  for (let k = 1; k < 60; k++) {
    term *= -(x * x) / (4 * k * (k + n));
    sum += term;
  }
  return sum;
};

/** Y₀ and Y₁ by Neumann's series in J, and higher orders by the recurrence, which is stable upward. */
export const besselY = (n: number, x: number): number => {
  const log = Math.log(x / 2) + 0.5772156649015329;
  let [lower, upper] = [log * besselJ(0, x), log * besselJ(1, x) - besselJ(0, x) / x];
  for (let k = 1; k < 22; k++) {
    lower -= (2 * (-1) ** k * besselJ(2 * k, x)) / k;
    upper += ((-1) ** k * (besselJ(2 * k - 1, x) - besselJ(2 * k + 1, x))) / k;
  }
  for (let k = 1; k <= n; k++) [lower, upper] = [upper, ((2 * k) / x) * upper - lower];
  return (2 / Math.PI) * lower;
};

/** The derivative of either kind. */
export const slope = (bessel: (n: number, x: number) => number, n: number, x: number): number =>
  (n / x) * bessel(n, x) - bessel(n + 1, x);

/** The sign changes of `f`, which lie more than 0.05 apart. */
export const roots = (f: (x: number) => number, from: number, to: number): number[] => {
  const found: number[] = [];
  for (let start = from; start < to; start += 0.05) {
    let [low, high] = [start, start + 0.05];
    const isNegative = f(low) < 0;
    if (f(high) < 0 === isNegative) continue;
    while (high - low > 1e-13) {
      const middle = (low + high) / 2;
      [low, high] = f(middle) < 0 === isNegative ? [middle, high] : [low, middle];
    }
    found.push(low);
  }
  return found;
};
