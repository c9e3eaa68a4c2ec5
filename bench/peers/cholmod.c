// Arguments: folder with the matrix, "supernodal" or "simplicial", and the number of solves.
// Both forms factor with supernodes; the second converts the factor before it solves.
#include <cholmod.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

static double now(void) {
    struct timespec t;
    clock_gettime(CLOCK_MONOTONIC, &t);
    return t.tv_sec + 1e-9 * t.tv_nsec;
}

static void *slurp(const char *folder, const char *name, size_t *bytes) {
    char path[4096];
    snprintf(path, sizeof path, "%s/%s", folder, name);
    FILE *file = fopen(path, "rb");
    if (!file || fseek(file, 0, SEEK_END)) exit(1);
    void *data = malloc(*bytes = ftell(file));
    rewind(file);
    if (fread(data, 1, *bytes, file) != *bytes) exit(1);
    fclose(file);
    return data;
}

int main(int argc, char **argv) {
    if (argc != 4) return 2;
    size_t bytes;
    cholmod_sparse a = {.stype = 1, .itype = CHOLMOD_INT, .xtype = CHOLMOD_REAL, .sorted = 1, .packed = 1};
    a.p = slurp(argv[1], "offsets", &bytes);
    a.nrow = a.ncol = bytes / 4 - 1;
    a.i = slurp(argv[1], "indices", &bytes);
    a.x = slurp(argv[1], "values", &bytes);
    a.nzmax = bytes / 8;

    cholmod_common common;
    cholmod_start(&common);
    if (strcmp(argv[2], "simplicial") == 0) {
        common.final_asis = common.final_super = 0;
        common.final_resymbol = 1;
    }
    cholmod_dense *b = cholmod_zeros(a.nrow, 1, CHOLMOD_REAL, &common), *x = NULL, *y = NULL, *e = NULL;
    double *side = b->x;
    for (size_t i = 0; i < a.nrow; i++) side[i] = sin(i);

    double started = now();
    cholmod_factor *l = cholmod_analyze(&a, &common);
    if (!cholmod_factorize(&a, l, &common) || common.status != CHOLMOD_OK) return 1;
    double factored = now();
    for (int k = 0; k < atoi(argv[3]); k++) cholmod_solve2(CHOLMOD_A, l, b, NULL, &x, NULL, &y, &e, &common);
    double solved = now(), one[2] = {1, 0}, minus_one[2] = {-1, 0};

    cholmod_sdmult(&a, 0, one, minus_one, x, b, &common);
    double residual = cholmod_norm_dense(b, 0, &common);
    printf("{\"factor\": %g, \"solves\": %g, \"residual\": %g}\n", factored - started, solved - factored, residual);
    return 0;
}
