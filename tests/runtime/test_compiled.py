import subprocess
import sys

PROGRAM = """
import sys
import numpy as np
from symalg.runtime.compiled import kernel

@kernel
def doubled(values):
    return np.zeros(len(values)) + 2 * values

print(doubled(np.arange(3.0)).sum(), "numba.np.polynomial.polynomial_core" in sys.modules)
"""


def test_a_cached_kernel_runs_without_the_compiler(tmp_path):
    path = tmp_path / "doubling.py"
    path.write_text(PROGRAM)
    first, second = (subprocess.check_output([sys.executable, path], text=True) for _ in range(2))
    assert (first.split(), second.split()) == (["6.0", "True"], ["6.0", "False"])
