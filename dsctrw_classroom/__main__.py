"""`python -m dsctrw_classroom` is the `dsctrw-lesson` command."""

import sys

from ._cli import main

if __name__ == "__main__":
    sys.exit(main())
