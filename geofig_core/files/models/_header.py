"""What a model's header says, under ICGEM's keywords whatever the format."""

import re
from dataclasses import dataclass

from ..._inputs.caution import warn
from ...numerics._model import TIDE_IN_C20
from .._messages import FilePath, file_error
from .._values import number

Entries = dict[str, tuple[str, int]]
"""Each keyword's value and line."""

_POWERS_OF_LENGTH = {"gravity_constant": 3, "radius": 1}
_NO_TIDE_SYSTEM = re.compile("unknown|not.*|none|na|un(defined|specified)|")


def _letters(text: str) -> str:
    return re.sub("[^a-z]", "", text.lower()).replace("ised", "ized")


@dataclass(frozen=True)
class Header:
    path: FilePath
    entries: Entries

    def text(self, key: str) -> str:
        return self.entries.get(key, ("", 0))[0]

    def error(self, key: str, cause: str) -> ValueError:
        return file_error(self.path, cause, self.entries[key][1])

    def constant(self, key: str) -> float | None:
        """GM, the radius or the degree. A value followed by a unit in km is converted."""
        if key not in self.entries:
            return None
        first, unit, *_ = [*self.text(key).split(), "", ""]
        value = number(first)
        if value is None or value < 0 or (value % 1 if key == "max_degree" else not value):
            raise self.error(key, f"{self.text(key)!r} is not a valid {key}")
        in_km = re.match(r"[\[(]?(km|kilomet)", unit.lower())
        return value * 1000 ** _POWERS_OF_LENGTH.get(key, 0) if in_km else value

    def choice(self, key: str, known: list[str]) -> str | None:
        if key not in self.entries:
            return None
        for choice in known:
            if _letters(self.text(key)).startswith(_letters(choice)):
                return choice
        raise self.error(key, f"{key} is {self.text(key)!r}, but must be one of {known}")

    def tide_system(self, assumed: str) -> str:
        """The stated system, or else the `assumed` one."""
        text = _letters(self.text("tide_system"))
        named = [name for name in TIDE_IN_C20 if text.startswith(_letters(name))] or [
            name for name in TIDE_IN_C20 if _letters(name) in text or text in name.split("_")
        ]
        if len(named) == 1 and not text.startswith("no"):
            return named[0]
        if assumed == "unknown" and not _NO_TIDE_SYSTEM.fullmatch(text):
            cause = (
                f"the tide_system {self.text('tide_system')!r} is none of {[*TIDE_IN_C20]}, so it "
                "is taken as unknown; say which it is with assume_tide_system="
            )
            warn(str(self.error("tide_system", cause)))
        return assumed
