"""Millions of cell updates a second in a cube of 200 cells of vacuum, by its own clock. Arguments: cells of PML, threads."""

import json
import os
import re
import sys
import tempfile

import numpy as np
from CSXCAD import ContinuousStructure
from openEMS import openEMS

SIDE, STEPS = 200, 300
layers, threads = map(int, sys.argv[1:3])
solver = openEMS(NrTS=STEPS, EndCriteria=0)
solver.SetGaussExcite(7.5e6, 7.5e6)
solver.SetBoundaryCond([f"PML_{layers}" if layers else "PEC"] * 6)
structure = ContinuousStructure()
solver.SetCSX(structure)
for axis in "xyz":
    structure.GetGrid().SetLines(axis, np.arange(SIDE + 1.0))
structure.AddExcitation("source", exc_type=0, exc_val=[0, 0, 1]).AddBox([100, 100, 100], [100, 100, 101])
with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryFile("w+") as log:
    terminal = os.dup(1)
    os.dup2(log.fileno(), 1)
    solver.Run(folder, verbose=0, numThreads=threads)
    os.dup2(terminal, 1)
    log.seek(0)
    steps, seconds = re.search(r"Time for (\d+) iterations with .* cells : ([\d.]+) sec", log.read()).groups()
print(json.dumps({"rate": SIDE**3 * int(steps) / float(seconds) / 1e6}))
