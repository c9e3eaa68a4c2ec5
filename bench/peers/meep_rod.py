"""Green's function beside a dielectric rod, with subpixel smoothing. Argument: cells per unit length."""

import json
import math
import sys
import time

import meep as mp

mp.verbosity(0)
started = time.perf_counter()
omega = 4
frequency = omega / (2 * math.pi)
pulse = mp.GaussianSource(frequency, width=math.sqrt(2), cutoff=4 * math.sqrt(2))
simulation = mp.Simulation(
    cell_size=mp.Vector3(3.4, 3.4),
    resolution=int(sys.argv[1]),
    boundary_layers=[mp.PML(0.5)],
    geometry=[mp.Cylinder(0.5, material=mp.Medium(epsilon=4))],
    sources=[mp.Source(pulse, mp.Ez, mp.Vector3(-0.9, 0.1))],
)
monitor = simulation.add_dft_fields([mp.Ez], [frequency], center=mp.Vector3(0.85, 0.3), size=mp.Vector3(), yee_grid=True)
simulation.run(until=60)
# Ez = i omega G J for exp(-i omega t), and real fields take half of the complex pulse.
field = complex(simulation.get_dft_array(monitor, mp.Ez, 0))
green = field / (1j * omega * pulse.fourier_transform(frequency) / 2)
print(json.dumps({"green": [green.real, -green.imag], "seconds": time.perf_counter() - started}))
