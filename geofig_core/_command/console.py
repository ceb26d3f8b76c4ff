"""Living with the user's console: any encoding, and Ctrl-C."""

import codecs
import io
import signal
import sys
import threading
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager

_PLAIN = {"−": "-", "⁻": "-", "′": "'", "″": '"', "≈": "~", "×": "x", "°": " deg", "·": "*"}


def _spelled(char: str) -> str:
    """A sign in ASCII: its plain form, or a Greek letter's name, or else a question mark."""
    unaccented = unicodedata.normalize("NFKD", char).encode("ascii", "ignore").decode()
    plain = _PLAIN.get(char, unaccented)
    words = unicodedata.name(char, "").split()
    if plain and "SUPERSCRIPT" in words:
        return f"^{plain}"
    if plain:
        return plain
    if "GREEK" in words:
        return words[-1].lower()
    return "?"


def _respell(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    return "".join(map(_spelled, error.object[error.start : error.end])), error.end


def tolerate_any_encoding() -> None:
    """Spell out what the console cannot show, so that printing never fails a good run."""
    codecs.register_error("geofig", _respell)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="geofig")


@contextmanager
def stoppable() -> Iterator[threading.Event]:
    """Turn the first Ctrl-C or termination into KeyboardInterrupt, and ignore any later one."""
    stop = threading.Event()

    def interrupt(*_: object) -> None:
        if not stop.is_set():
            stop.set()
            raise KeyboardInterrupt

    before = {}
    if threading.current_thread() is threading.main_thread():  # no other may handle a signal
        for number in (signal.SIGINT, signal.SIGTERM):
            before[number] = signal.signal(number, interrupt)
    try:
        yield stop
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
