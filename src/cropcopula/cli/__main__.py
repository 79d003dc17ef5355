"""`python -m cropcopula.cli`, for where the command is not on the PATH."""

import sys
from importlib import import_module

# Python has put the working folder first, where a file that was sent would pass for a module.
if not sys.flags.safe_path:
    del sys.path[0]

sys.exit(import_module("cropcopula.cli.main").main())
