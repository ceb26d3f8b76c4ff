"""Progress bars: for long work, and only where somebody is watching."""

import sys
from collections.abc import Iterable

from tqdm import tqdm

_DELAY = 5  # seconds: shorter work shows nothing


def _is_watched() -> bool:
    """Whether messages go to a terminal or a notebook, and not to a redirected log."""
    in_notebook = type(sys.stderr).__module__.startswith("ipykernel")
    return in_notebook or (sys.stderr is not None and sys.stderr.isatty())


def progress(steps: Iterable | None, task: str, total: int | None = None, unit: str = "it") -> tqdm:
    """Yield `steps` beside a bar that is named for the `task`, and clear it at the end."""
    return tqdm(steps, task, total, leave=False, unit=unit, delay=_DELAY, disable=not _is_watched())
