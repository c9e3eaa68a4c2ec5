import fc from "fast-check";
import { factor, multiply, rpimWeights, sparseMatrix } from "fieldloom/numerics";
import { describe, expect, test } from "vitest";
import { BACKENDS, difference, peak } from "./support";

/** Halton points in the unit square or cube. */
const cloud = (count, dimension) =>
  Array.from({ length: count }, (_, i) =>
    [2, 3, 5]
      .slice(0, dimension)
      .map((base) => [...(i + 1).toString(base)].reduce((x, digit) => (x + Number(digit)) / base, 0)),
  );

const KERNELS = [
  { kernel: "polyharmonic" },
  { power: 5 },
  { kernel: "gaussian", shape: 2 },
  { kernel: "multiquadric" },
];

describe.each(BACKENDS)("on %s", (backend) => {
  describe.each([2, 3])("in %i-D", (dimension) => {
    const operators = ["value", "laplacian", ...["dx", "dy", "dz"].slice(0, dimension)];

    test.each(KERNELS)("weights are exact for any quadratic: %j", async (kernel) => {
      const [points, targets] = [cloud(300, dimension), cloud(340, dimension).slice(300)];
      const weights = await rpimWeights(points, { backend, targets, operators, ...kernel });
      const vector = fc.array(fc.integer({ min: -9, max: 9 }), { minLength: dimension, maxLength: dimension });
      const dot = (a, b) => a.reduce((sum, x, i) => sum + x * b[i], 0);
      fc.assert(
        fc.property(vector, vector, (a, b) => {
          const f = (p) => (dot(a, p) + 1) * (dot(b, p) + 2);
          const slope = (i) => (p) => a[i] * (dot(b, p) + 2) + b[i] * (dot(a, p) + 1);
          const exact = { value: f, laplacian: () => 2 * dot(a, b), dx: slope(0), dy: slope(1), dz: slope(2) };
          for (const operator of operators) {
            expect(
              peak(multiply(weights[operator], points.map(f)).map((x, i) => x - exact[operator](targets[i]))),
            ).toBeLessThan(1e-7);
          }
        }),
        { seed: 1, numRuns: 20 },
      );
    });

    test.each(KERNELS)(
      "derivative weights are the derivatives of the shape functions, which interpolate: %j",
      async (kernel) => {
        // The shape is rescaled with the stencil radius, so that every target sees the same kernel.
        const [points, h] = [cloud(14, dimension), 1e-4];
        const center = [0.4, 0.45, 0.5].slice(0, dimension);
        const moved = (axis, by) => center.map((x, i) => x + (i === axis ? by : 0));
        const f = points.map((p) => Math.sin(3 * p[0] + p[1] ** 2));
        const radius = (at) => Math.max(...points.map((p) => Math.hypot(...p.map((x, i) => x - at[i]))));
        const apply = async (operator, at) => {
          const shape = kernel.kernel?.match(/gauss|multi/)
            ? { shape: (kernel.shape ?? 1) * (radius(at) / radius(center)) ** 2 }
            : {};
          const weights = await rpimWeights(points, {
            backend,
            targets: [at],
            operators: [operator],
            neighbors: 14,
            ...kernel,
            ...shape,
          });
          return multiply(weights[operator], f)[0];
        };
        let laplacian = 0;
        for (let axis = 0; axis < dimension; axis++) {
          const [low, middle, high] = [
            await apply("value", moved(axis, -h)),
            await apply("value", center),
            await apply("value", moved(axis, h)),
          ];
          expect(await apply(operators[2 + axis], center)).toBeCloseTo((high - low) / (2 * h), 5);
          laplacian += (high - 2 * middle + low) / h ** 2;
        }
        expect(await apply("laplacian", center)).toBeCloseTo(laplacian, 3);
        expect(await apply("value", points[5])).toBeCloseTo(f[5], 10);
      },
    );
  });

  test("the gradient converges at the polynomials' degree", async () => {
    const error = async (count) => {
      const points = cloud(count, 2);
      const { dx } = await rpimWeights(points, { backend, operators: ["dx"], degree: 4 });
      const found = multiply(
        dx,
        points.map(([x, y]) => Math.sin(3 * x + 2 * y)),
      );
      return points.reduce((sum, [x, y], i) => sum + Math.abs(found[i] - 3 * Math.cos(3 * x + 2 * y)), 0) / count;
    };
    expect(Math.log((await error(500)) / (await error(8000))) / Math.log(4)).toBeGreaterThan(3.8);
  });

  test("a stencil on a line is widened until it is sound", async () => {
    const points = [0, 1, 2].flatMap((y) => Array.from({ length: 40 }, (_, i) => [i / 8, y]));
    const { dy, widened } = await rpimWeights(points, { backend, operators: ["dy"], degree: 1, neighbors: 6 });
    expect(widened).toHaveLength(120);
    expect(
      peak(
        multiply(
          dy,
          points.map(([x, y]) => x + 3 * y),
        ).map((slope) => slope - 3),
      ),
    ).toBeLessThan(1e-10);
  });

  test("a stencil that cannot be mended is reported with its node", async () => {
    const line = Array.from({ length: 60 }, (_, i) => [10 + i / 100, 10]);
    await expect(rpimWeights([...cloud(50, 2), ...line], { backend, operators: ["dx"] })).rejects.toMatchObject({
      code: "degenerate-stencil",
      fields: { node: 50 },
    });
    await expect(rpimWeights([...cloud(50, 2), cloud(50, 2)[7]], { backend, operators: ["dx"] })).rejects.toThrow(
      /points 7 and 50 coincide/,
    );
  });

  const side = 30;
  const grid = Array.from({ length: side * side }, (_, i) => [(i % side) + 1, Math.floor(i / side) + 1]);
  const laplace = (shift) =>
    sparseMatrix(
      side * side,
      side * side,
      grid.flatMap(([x], i) => [
        [i, i, 4],
        [i, i, shift],
        ...[x > 1 && i - 1, x < side && i + 1, i >= side && i - side, i + side < side * side && i + side]
          .filter((j) => j !== false)
          .map((j) => [i, j, -1]),
      ]),
    );

  test.each([
    [0, {}, "cholesky"],
    [0, { points: grid }, "cholesky"],
    [0, { method: "lu" }, "lu"],
    [-1.5, {}, "lu"],
  ])("a mode of the five-point Laplacian is divided by its eigenvalue: shift %d", async (shift, options, method) => {
    const angle = Math.PI / (side + 1);
    const mode = grid.map(([x, y]) => Math.sin(2 * angle * x) * Math.sin(3 * angle * y));
    const eigenvalue = 4 + shift - 2 * Math.cos(2 * angle) - 2 * Math.cos(3 * angle);
    const solver = await factor(laplace(shift), { backend, ...options });
    expect(solver.method).toBe(method);
    const both = [...mode, ...mode.map((x) => -2 * x)];
    expect(
      difference(
        await solver.solve(both),
        both.map((x) => x / eigenvalue),
      ),
    ).toBeLessThan(1e-11);
    solver.dispose();
  });

  test("LU exchanges rows", async () => {
    const solver = await factor(
      sparseMatrix(2, 2, [
        [0, 1, 2],
        [1, 0, 4],
        [1, 1, 1],
      ]),
      { backend },
    );
    expect([...(await solver.solve([6, 7]))]).toEqual([1, 3]);
  });

  test("bad matrices are named", async () => {
    await expect(factor(laplace(-1.5), { backend, method: "cholesky" })).rejects.toMatchObject({
      code: "not-positive-definite",
      fields: { row: expect.any(Number) },
    });
    await expect(
      factor(
        sparseMatrix(2, 2, [
          [0, 0, 0.1],
          [0, 1, 0.3],
          [1, 0, 0.3],
          [1, 1, 0.9],
        ]),
        { backend },
      ),
    ).rejects.toMatchObject({ code: "singular" });
    await expect(factor(sparseMatrix(2, 2, [[0, 0, 1]]), { backend })).rejects.toMatchObject({ code: "singular" });
    await expect(
      factor({ ...sparseMatrix(1, 1, [[0, 0, 1]]), indices: Uint32Array.of(9) }, { backend }),
    ).rejects.toThrow(/indices\[0\] is 9/);
    await expect((await factor(laplace(0), { backend })).solve([1, 2])).rejects.toThrow(/b has 2 entries/);
  });
});

test("bad clouds and options are named", async () => {
  await expect(
    rpimWeights(
      [
        [0, 0],
        [1, Number.NaN],
      ],
      { operators: ["dx"] },
    ),
  ).rejects.toThrow(/points\[1\]/);
  await expect(rpimWeights(cloud(30, 2), { operators: ["dz"] })).rejects.toThrow(/needs 3-D/);
  await expect(rpimWeights(cloud(4, 2), { operators: ["dx"] })).rejects.toThrow(/at least 6 nodes/);
  await expect(rpimWeights(cloud(30, 2), { operators: ["dx"], shape: 2 })).rejects.toThrow(
    /shape: the polyharmonic kernel has none/,
  );
});
