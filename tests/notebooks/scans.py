"""The articles' scans, and formulas as rows of signs that can be looked for in them."""

import re
from collections import Counter

import pytest
from conftest import ROOT

# Each article's scan, and its lines there.
SCANS = {
    "01": ("000", slice(18, None)),
    "02": ("001", slice(None)),
    "03": ("002", slice(None)),
    "04": ("003", slice(None)),
    "05": ("004", slice(177)),
    "06": ("004", slice(177, None)),
    "07": ("000", slice(18)),
}


def squeezed(text):
    return "".join(text.split())


def scan(number):
    folder, (prefix, lines) = ROOT.parent / "shared" / "articles", SCANS[number]
    if not folder.is_dir():
        pytest.skip("the scans in ../shared/articles are absent")
    [path] = folder.glob(f"{prefix}_*.txt")
    return path.read_text(encoding="utf-8").split("\n")[lines]


def digits(text):
    """Text as both the scans and the tables spell it: no spaces, and one decimal mark."""
    text = re.sub(r"\\frac\{(\d+)\}\{(\d+)\}", r"\1/\2", squeezed(text))
    return re.sub(r"\\[,;!]|[{}]", "", text).replace(",", ".").replace("−", "-")


_SPELLINGS = {"tg": "tan", "ctg": "cot", "sc": "sec", "ln": "log", "iint": "int", "varphi": "phi"}
_LAYOUT = {"left", "right", "frac", "cdot", "times", "bar", "overline", "quad", "limits"}
_LAYOUT |= {"mathrm", "text", "operatorname"}
_SIGN = re.compile(r"\\[A-Za-z]+|(?<![A-Za-z])(?:c?tg|sc)\b|\d+(?:[.,]\d+)?|[A-Za-z+=-]")


def signs(latex):
    """A formula's numbers, letters, functions, and plus, minus and equals signs, in order."""
    latex = re.sub(r"(?<=\d)(\\,| )(?=\d{3}\b)", "", latex.replace("<br>", " ").replace("−", "-"))
    latex = re.sub(r"_\{([^{}]*)\}", lambda index: index[0].replace(",", " "), latex)
    found = [sign.lstrip("\\").replace(",", ".") for sign in _SIGN.findall(latex)]
    return [_SPELLINGS.get(sign, sign) for sign in found if sign not in _LAYOUT]


def numbers(latex):
    return [sign for sign in signs(latex) if sign[0].isdigit()]


def places(part, whole):
    """Where the signs of `part` stand side by side in `whole`, in any order among themselves."""
    wanted, length = Counter(part), len(part)
    starts = range(len(whole) - length + 1)
    return [range(k, k + length) for k in starts if Counter(whole[k : k + length]) == wanted]
