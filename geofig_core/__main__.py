"""``python -m geofig_core`` is the ``geofig`` command."""

import sys

if __name__ == "__main__":
    from .presentation._cli import main

    sys.exit(main())
