"""Breaking a long LaTeX formula into lines, which neither MathJax nor pdflatex does in a table."""

import re
from typing import NamedTuple

_TOKEN = re.compile(r"\\(?:left|right)(?:\\?[^a-zA-Z]|\\[a-zA-Z]+)|\\[a-zA-Z]+|\\.|.", re.DOTALL)
_OPENS = re.compile(r"\\left\W")
_CLOSES = re.compile(r"\\right\W")
_GROUP = r"\{((?:[^{}]|\{[^{}]*\})*)\}"
_WIDE = {"+": 2, "-": 2, "=": 2, r"\int": 2, r"\sum": 2, r"\sin": 3, r"\cos": 3, r"\tan": 3}


def width(latex: str) -> int:
    """Roughly how many letters wide a formula is."""
    fraction = re.compile(rf"\\[dt]?frac{_GROUP}{_GROUP}")
    latex = re.sub(rf"[_^]{_GROUP}", lambda found: " x" * ((width(found[1]) + 1) // 2), latex)
    while fraction.search(latex):
        latex = fraction.sub(lambda found: " x" * (max(map(width, found.groups())) + 1), latex)
    if rows := re.search(r"\\begin\{\w*matrix\}(.*)\\end", latex):
        widest = max(map(width, rows[1].split(r"\\")))
        return widest + width(latex[: rows.start()])
    return sum(_WIDE.get(token, 1) for token in _TOKEN.findall(latex) if token not in "{} _^")


def widest(markdown: str) -> int:
    """The width of the widest formula in a line of Markdown, or of the line if it has none."""
    return max(map(width, re.findall(r"\$([^$]+)\$", markdown)), default=len(markdown))


class _Piece(NamedTuple):
    """A term of a sum with its sign, and the number of brackets that are open before it."""

    depth: int
    text: str


def _pieces(latex: str) -> list[_Piece]:
    """Cut before each sign of a sum, but not inside a fraction or an index."""
    pieces = []
    text = ""
    braces = brackets = depth = 0
    for token in _TOKEN.findall(latex):
        is_first_term = not text.strip() or re.search(r"(=|\\left\\?.)$", text.rstrip())
        if token in "+-" and not braces and not is_first_term:
            pieces.append(_Piece(depth, text))
            text = ""
            depth = brackets
        text += token
        if token == "{":
            braces += 1
        elif token == "}":
            braces -= 1
        elif _OPENS.match(token):
            brackets += 1
        elif _CLOSES.match(token):
            brackets -= 1
    return [*pieces, _Piece(depth, text)]


def _joined(pieces: list[_Piece]) -> str:
    return "".join(piece.text for piece in pieces)


def _first_line(pieces: list[_Piece], limit: int) -> int:
    """How many pieces go on a line: not too few, cut at an outer sign, and else as many as fit."""
    if width(_joined(pieces)) <= limit:
        return len(pieces)
    lengths = {end: width(_joined(pieces[:end])) for end in range(1, len(pieces))}

    def badness(end: int) -> tuple[bool, int, int]:
        return lengths[end] < limit / 3, pieces[end].depth, -end

    fitting = [end for end, length in lengths.items() if length <= limit]
    return min(fitting, key=badness, default=1)


def _balanced(line: str) -> str:
    r"""Give a fixed size to each \left or \right whose partner is on another line."""
    tokens = _TOKEN.findall(line)
    opened = []
    for place, token in enumerate(tokens):
        if _OPENS.match(token):
            opened.append(place)
        elif _CLOSES.match(token):
            if opened:
                opened.pop()
            else:
                tokens[place] = token.replace("right", "Bigr", 1)
    for place in opened:
        tokens[place] = tokens[place].replace("left", "Bigl", 1)
    return "".join(tokens)


def broken(latex: str, limit: int = 66) -> str:
    """Set a formula in lines of about `limit` letters, parted at its outermost signs."""
    if width(latex) <= limit or r"\begin" in latex:
        return latex
    pieces = _pieces(latex)
    lines = []
    while pieces:
        end = _first_line(pieces, limit)
        lines.append(_balanced(_joined(pieces[:end]).strip()))
        pieces = pieces[end:]
    if len(lines) == 1:
        return latex
    return r"\begin{aligned} & " + r" \\ & \quad {} ".join(lines) + r" \end{aligned}"
