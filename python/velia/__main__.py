"""The `velia` command."""

import os
import signal
import sys

from velia import _core


def main() -> int:
    # Python's own handler would wait for the command to return.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    return _core.main([b"velia", *map(os.fsencode, sys.argv[1:])])


if __name__ == "__main__":
    sys.exit(main())
