"""Green's function beside a dielectric rod, with subpixel smoothing. Argument: cells per unit length."""

import cmath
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
interval, samples = 0.1, []
simulation.init_sim()
while simulation.meep_time() < 60:
    samples.append((simulation.meep_time(), simulation.get_field_point(mp.Ez, mp.Vector3(0.85, 0.3)).real))
    for _ in range(round(interval / simulation.fields.dt)):
        simulation.fields.step()
# Ez = i omega G J for exp(-i omega t), and real fields take half of the complex pulse.
# Meep applies its current half a step early.
lead = simulation.fields.dt / 2
field = sum(value * cmath.exp(1j * omega * (t + lead)) for t, value in samples) * interval / math.sqrt(2 * math.pi)
green = field / (1j * omega * pulse.fourier_transform(frequency) / 2)
print(json.dumps({"green": [green.real, -green.imag], "seconds": time.perf_counter() - started}))
