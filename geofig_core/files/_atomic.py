"""Writing a file so that it appears whole or not at all."""

import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ._messages import FilePath, file_error


def known_suffix(path: FilePath, *known: str) -> str:
    """The suffix of a file that is to be written, which must be one of those `known`."""
    suffix = Path(path).suffix.lower()
    if suffix not in known:
        raise file_error(path, f"the name must end in {' or '.join(known)}")
    return suffix


@contextmanager
def atomic(path: FilePath, overwrite: bool) -> Iterator[Path]:
    """Yield a draft beside `path`, and put it in place once it is whole."""
    target = Path(path).expanduser().resolve()
    taken = FileExistsError(f"{os.fspath(path)} exists; pass overwrite=True to replace it")
    if target.exists() and not overwrite:
        raise taken
    if not target.parent.is_dir():
        raise FileNotFoundError(f"{os.fspath(path)}: its folder does not exist")
    with tempfile.TemporaryDirectory(prefix=".geofig-", dir=target.parent) as folder:
        draft = Path(folder, "draft")
        yield draft
        with draft.open("r+b") as file:
            os.fsync(file.fileno())
        if target.exists():
            if not overwrite:
                raise taken
            draft.chmod(target.stat().st_mode)
        draft.replace(target)
