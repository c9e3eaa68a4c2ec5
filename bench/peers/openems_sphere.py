"""The lowest resonance of the unit metal sphere, in single precision. Argument: cells per radius."""

import json
import math
import sys
import tempfile
import time

import numpy as np
from CSXCAD import ContinuousStructure
from openEMS import openEMS

LIGHT = 299_792_458
started = time.perf_counter()
cells = int(sys.argv[1])
step = 1 / (cells * LIGHT * math.sqrt(3))
hertz = LIGHT / (2 * math.pi)
solver = openEMS(NrTS=round(40 / LIGHT / step), EndCriteria=0)
# Its pulse is then on for 16 time units, as ours is.
solver.SetGaussExcite(2.75 * hertz, 1.125 * hertz)
solver.SetBoundaryCond(["PEC"] * 6)
structure = ContinuousStructure()
solver.SetCSX(structure)
for axis in "xyz":
    structure.GetGrid().SetLines(axis, np.arange(-cells - 1, cells + 2) / cells)
structure.AddMetal("wall").AddBox([-2] * 3, [2] * 3, priority=1)
structure.AddMaterial("air", epsilon=1).AddSphere(center=[0, 0, 0], radius=1, priority=2)


def edge(point: list[float]) -> tuple[list[float], list[float]]:
    low = [round(x * cells) / cells for x in point]
    return low, [low[0], low[1], low[2] + 1 / cells]


structure.AddExcitation("source", exc_type=0, exc_val=[0, 0, 1]).AddBox(*edge([0.34, 0.18, -0.24]), priority=3)
structure.AddProbe("probe", p_type=0).AddBox(*edge([-0.22, 0.4, 0.16]))
with tempfile.TemporaryDirectory() as folder:
    solver.Run(folder, verbose=0, numThreads=1)
    times, values = np.loadtxt(f"{folder}/probe", comments="%").T
# The matrix pencil of the ring-down.
ringing = values[times * LIGHT > 16.5]
hankel = np.lib.stride_tricks.sliding_window_view(ringing, len(ringing) // 3)
_, sizes, rows = np.linalg.svd(hankel, full_matrices=False)
basis = rows[sizes > 1e-4 * sizes[0]].T
angles = np.angle(np.linalg.eigvals(np.linalg.pinv(basis[:-1]) @ basis[1:]))
wavenumbers = np.abs(angles) / (np.diff(times).mean() * LIGHT)
print("\n" + json.dumps({"wavenumbers": wavenumbers.tolist(), "seconds": time.perf_counter() - started}))
