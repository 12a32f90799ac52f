import subprocess
import sys


def test_gmpy2_is_loaded_lightly_and_as_it_is():
    program = """
import sys
from exactipm.cli.startup import load_gmpy2
load_gmpy2()
import gmpy2
import importlib.metadata
assert gmpy2.__version__ == importlib.metadata.version("gmpy2") and gmpy2.mpq(1, 2) * 2 == 1
assert importlib.metadata.distributions
"""
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
