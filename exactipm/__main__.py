"""`python -m exactipm`."""

import sys

from exactipm.cli.main import main

if __name__ == "__main__":
    sys.exit(main())
