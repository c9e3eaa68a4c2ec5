"""The phase that a plane wave loses over 100 wavelengths, at Meep's best Courant number. Argument: cells per wavelength."""

import cmath
import json
import math
import sys
import time

import meep as mp

mp.verbosity(0)
started = time.perf_counter()
pulse = mp.GaussianSource(1, width=2 / math.sqrt(2), cutoff=4 * math.sqrt(2))
simulation = mp.Simulation(
    cell_size=mp.Vector3(104, 2),
    resolution=int(sys.argv[1]),
    Courant=0.7,
    k_point=mp.Vector3(),
    boundary_layers=[mp.PML(0.5, direction=mp.X)],
    sources=[mp.Source(pulse, mp.Ez, mp.Vector3(-51, 0), size=mp.Vector3(0, 2))],
)
probes = [simulation.add_dft_fields([mp.Ez], [1], center=mp.Vector3(x, 0), size=mp.Vector3()) for x in (-50, 50)]
simulation.run(until=120)
near, far = (complex(simulation.get_dft_array(probe, mp.Ez, 0)) for probe in probes)
print(json.dumps({"phase": abs(cmath.phase(far / near)), "seconds": time.perf_counter() - started}))
