"""The `bihull` command."""

import signal
import sys

from . import _core


def main() -> None:
    """Runs the program on the command line's arguments, and exits."""
    # Python's own handler would only take note of Ctrl-C until the program returns.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    sys.exit(_core.run(["bihull", *sys.argv[1:]]))


if __name__ == "__main__":
    main()
