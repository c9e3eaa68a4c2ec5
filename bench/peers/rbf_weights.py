"""Laplacian weights. Arguments: folder with the points, dimension, stencil size."""

import json
import sys
import time

import numpy as np
from rbf.pde.fd import weight_matrix

folder, dimension, size = sys.argv[1], int(sys.argv[2]), int(sys.argv[3])
points = np.fromfile(f"{folder}/points").reshape(-1, dimension)
laplacian = 2 * np.eye(dimension, dtype=int)
# The first call compiles the kernel, which is not timed.
weight_matrix(points[:100], points[:100], size, laplacian, phi="phs3", order=2)
times = []
for _ in range(2):
    started = time.perf_counter()
    weights = weight_matrix(points, points, size, laplacian, phi="phs3", order=2)
    times.append(time.perf_counter() - started)
(weights @ np.sin(5 * points[:, 0])).tofile(f"{folder}/applied")
print(json.dumps({"seconds": min(times)}))
