"""``geofig refresh``: run a folder's notebooks and save their outputs in them."""

import argparse

from .publish import require_writable
from .runner import execute_all
from .shelf import select


def run(options: argparse.Namespace) -> int:
    """Return 1 if a notebook fails."""
    paths = select(options.folder, options.only)
    require_writable(options.folder)
    if execute_all(paths):
        return 1
    return 0
