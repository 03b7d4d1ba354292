"""The command's first address. An editable install keeps its entry point after a pull, so it must stay."""

import sys

from dsctrw_classroom._cli import main

if __name__ == "__main__":
    sys.exit(main())
