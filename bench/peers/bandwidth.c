// Bytes a second, read plus written, of a += b over arrays far larger than the cache.
#include <omp.h>
#include <stdio.h>
#include <stdlib.h>

int main(void) {
  const long count = 1L << 26;
  float *a = malloc(count * sizeof *a), *b = malloc(count * sizeof *b);
  for (long i = 0; i < count; i++) a[i] = b[i] = 1;
  double best = 0;
  for (int round = 0; round < 10; round++) {
    double started = omp_get_wtime();
#pragma omp parallel for
    for (long i = 0; i < count; i++) a[i] += b[i];
    double rate = 3.0 * count * sizeof *a / (omp_get_wtime() - started);
    if (rate > best) best = rate;
  }
  printf("{\"bytes\": %g, \"check\": %g}\n", best, a[count / 2]);
}
