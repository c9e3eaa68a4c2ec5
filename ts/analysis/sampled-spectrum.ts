import FFT from "fft.js";

const MOST_SAMPLES = 2 ** 19;

/** |spectrum| of samples at any times, from zero to the Nyquist frequency of their closest spacing. */
export const magnitudeSpectrum = (times: number[], values: number[]): { step: number; magnitudes: Float64Array } => {
  const span = times[times.length - 1] - times[0];
  const closest = times.reduce((least, time, i) => (i > 0 ? Math.min(least, time - times[i - 1]) : least), span);
  const count = Math.min(Math.round(span / closest), Math.max(MOST_SAMPLES, times.length - 1));
  const even = new Float64Array(4 * 2 ** Math.ceil(Math.log2(count + 1)));
  for (let n = 0, i = 1; n <= count; n++) {
    const time = times[0] + (span * n) / count;
    while (i < times.length - 1 && times[i] < time) i++;
    even[n] = values[i - 1] + ((values[i] - values[i - 1]) * (time - times[i - 1])) / (times[i] - times[i - 1]);
  }
  const transform = new Float64Array(2 * even.length);
  new FFT(even.length).realTransform(transform, even);
  const magnitudes = new Float64Array(even.length / 2).map((_, k) =>
    Math.hypot(transform[2 * k], transform[2 * k + 1]),
  );
  return { step: count / span / even.length, magnitudes };
};
