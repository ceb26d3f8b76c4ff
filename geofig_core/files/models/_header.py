"""What a model's header says, under ICGEM's keywords whatever the format."""

import re
from dataclasses import dataclass

from ..._inputs.caution import warn
from ...numerics._model import TIDE_IN_C20
from .._messages import Entry, FilePath, file_error
from .._values import number
from ._epochs import ICGEM_1, ICGEM_2

Entries = dict[str, Entry]

_POWERS_OF_LENGTH = {"gravity_constant": 3, "radius": 1}
_NO_TIDE_SYSTEM = re.compile("unknown|not.*|none|na|un(defined|specified)|")


def _letters(text: str) -> str:
    """A keyword's value without its case, spaces and spelling: `Zero Tide` is `zero_tide`."""
    return re.sub("[^a-z]", "", text.lower()).replace("ised", "ized")


def _is_valid(key: str, value: float) -> bool:
    if key == "max_degree":
        return value >= 0 and value % 1 == 0
    return value > 0


def _tide_systems_in(letters: str) -> list[str]:
    """The system that a value begins with; or else all that it holds, or is one word of."""
    leading = [name for name in TIDE_IN_C20 if letters.startswith(_letters(name))]
    if leading:
        return leading
    return [name for name in TIDE_IN_C20 if _letters(name) in letters or letters in name.split("_")]


@dataclass(frozen=True)
class Header:
    path: FilePath
    entries: Entries
    end: int  # the index of the first line below it

    @property
    def version(self) -> str:
        """The version of ICGEM's format, which settles the layout of time-variable rows."""
        if self.text("format").lower().startswith("icgem2"):
            return ICGEM_2
        return ICGEM_1

    def text(self, key: str) -> str:
        if key not in self.entries:
            return ""
        return self.entries[key].text

    def error(self, key: str, cause: str) -> ValueError:
        return file_error(self.path, cause, self.entries[key].line)

    def constant(self, key: str) -> float | None:
        """GM, the radius or the degree. A value followed by a unit in km is converted."""
        if key not in self.entries:
            return None
        first, *following = self.text(key).split()
        value = number(first)
        if value is None or not _is_valid(key, value):
            raise self.error(key, f"{self.text(key)!r} is not a valid {key}")
        if following and re.match(r"[\[(]?(km|kilomet)", following[0].lower()):
            return value * 1000 ** _POWERS_OF_LENGTH.get(key, 0)
        return value

    def choice(self, key: str, known: list[str]) -> str | None:
        """The first of the `known` values that a keyword's own begins with."""
        if key not in self.entries:
            return None
        for choice in known:
            if _letters(self.text(key)).startswith(_letters(choice)):
                return choice
        raise self.error(key, f"{key} is {self.text(key)!r}, but must be one of {known}")

    def tide_system(self, assumed: str) -> str:
        """The stated system, or else the `assumed` one."""
        text = _letters(self.text("tide_system"))
        named = _tide_systems_in(text)
        if len(named) == 1 and not text.startswith("no"):
            return named[0]
        if assumed == "unknown" and not _NO_TIDE_SYSTEM.fullmatch(text):
            cause = (
                f"the tide_system {self.text('tide_system')!r} is none of {[*TIDE_IN_C20]}, so it "
                "is taken as unknown; say which it is with assume_tide_system="
            )
            warn(str(self.error("tide_system", cause)))
        return assumed
