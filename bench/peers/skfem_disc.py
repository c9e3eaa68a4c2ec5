"""The same resonances as eigenvalues of curved quadratic elements. Argument: refinements of the mesh."""

import json
import sys
import time

from scipy.sparse.linalg import eigsh
from skfem import Basis, ElementTriP2, MeshTri2
from skfem.models.poisson import laplace, mass

started = time.perf_counter()
basis = Basis(MeshTri2.init_circle(int(sys.argv[1])), ElementTriP2())
values = eigsh(laplace.assemble(basis), k=5, M=mass.assemble(basis), sigma=-1, return_eigenvectors=False)
print(json.dumps({"wavenumbers": [abs(value) ** 0.5 for value in values], "seconds": time.perf_counter() - started}))
