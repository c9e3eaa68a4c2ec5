"""The lowest resonance of the unit metal sphere. Argument: cells per radius."""

import json
import math
import sys
import time

import meep as mp

mp.verbosity(0)
started = time.perf_counter()
center, span = 2.75 / (2 * math.pi), 1.4 / (2 * math.pi)
# The same pulse as ours, exp(-(t/2)^2), on for 16 time units.
pulse = mp.GaussianSource(center, width=math.sqrt(2), cutoff=4 * math.sqrt(2))
simulation = mp.Simulation(
    cell_size=mp.Vector3(2.2, 2.2, 2.2),
    resolution=int(sys.argv[1]),
    default_material=mp.metal,
    geometry=[mp.Sphere(1, material=mp.air)],
    sources=[mp.Source(pulse, mp.Ez, mp.Vector3(0.34, 0.18, -0.24))],
    eps_averaging=False,
)
fit = mp.Harminv(mp.Ez, mp.Vector3(-0.22, 0.4, 0.16), center, span)
simulation.run(mp.after_sources(fit), until=40)
wavenumbers = [2 * math.pi * mode.freq for mode in fit.modes]
print(json.dumps({"wavenumbers": wavenumbers, "seconds": time.perf_counter() - started}))
