"""`python -m ltmr_core` is the `ltmr` command."""

import sys

from ltmr_core.cli import main

if __name__ == "__main__":
    sys.exit(main())
