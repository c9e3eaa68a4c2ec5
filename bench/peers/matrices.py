"""Writes a positive definite matrix on 250,000 jittered nodes. Arguments: folder, and "narrow" or "wide".

Narrow has the pattern of the second-order form. Wide has about as many entries as the fourth-order one.
"""

import sys

import numpy as np
from scipy import sparse
from scipy.spatial import Delaunay, cKDTree

folder, kind = sys.argv[1:]
points = np.indices((500, 500)).reshape(2, -1).T + np.random.default_rng(1).uniform(-0.3, 0.3, (250_000, 2))
if kind == "narrow":
    groups = Delaunay(points).simplices
    groups = groups[np.ptp(points[groups], axis=1).max(axis=1) < 3]
else:
    groups = cKDTree(points).query(points, 18)[1]
members = sparse.csr_matrix((np.ones(groups.size), groups.ravel(), np.arange(len(groups) + 1) * groups.shape[1]))
links = members.T @ members
matrix = (sparse.diags(1.01 * np.ravel(links.sum(axis=1))) - links).tocsr()
matrix.sort_indices()
arrays = {"offsets": matrix.indptr.astype("i4"), "indices": matrix.indices.astype("i4"), "values": matrix.data}
for name, array in {**arrays, "points": points}.items():
    array.tofile(f"{folder}/{name}")
