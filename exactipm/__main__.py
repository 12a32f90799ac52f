"""`python -m exactipm`."""

import sys

from exactipm.cli.main import program

if __name__ == "__main__":
    sys.exit(program())
