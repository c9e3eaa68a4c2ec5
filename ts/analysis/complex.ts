export type Complex = [number, number];

export const plus = (a: Complex, b: Complex, share = 1): Complex => [a[0] + share * b[0], a[1] + share * b[1]];
export const times = (a: Complex, b: Complex): Complex => [a[0] * b[0] - a[1] * b[1], a[0] * b[1] + a[1] * b[0]];
export const over = (a: Complex, b: Complex): Complex =>
  times(a, [b[0] / (b[0] ** 2 + b[1] ** 2), -b[1] / (b[0] ** 2 + b[1] ** 2)]);

/** Of a number with no positive imaginary part. The root has none either. */
export const root = ([x, y]: Complex): Complex => {
  const larger = Math.sqrt((Math.hypot(x, y) + Math.abs(x)) / 2);
  return x >= 0 ? [larger, y / (2 * larger)] : [-y / (2 * larger), -larger];
};
