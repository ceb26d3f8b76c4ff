"""A line of Markdown with formulas and Unicode signs, as LaTeX that pdflatex accepts."""

import re
import unicodedata

from markdown_it import MarkdownIt
from mdit_py_plugins.dollarmath import dollarmath_plugin

_PARSER = MarkdownIt().use(dollarmath_plugin)
_MARKUP = {"em_open": r"\emph{", "strong_open": r"\textbf{", "em_close": "}", "strong_close": "}"}
_RESERVED = {char: rf"\{char}" for char in "%&_#${}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    **{char: rf"\ensuremath{{{char}}}" for char in "<>|"},
}
_SIGNS = {
    "×": r"\times", "·": r"\cdot", "±": r"\pm", "∓": r"\mp", "−": "-", "√": r"\surd",
    "≈": r"\approx", "∼": r"\sim", "≠": r"\ne", "≡": r"\equiv", "∝": r"\propto",
    "≤": r"\le", "≥": r"\ge", "≪": r"\ll", "≫": r"\gg", "→": r"\to", "↔": r"\leftrightarrow",
    "∞": r"\infty", "∂": r"\partial", "∇": r"\nabla", "…": r"\ldots",
    "∫": r"\int", "∬": r"\iint", "∮": r"\oint", "∑": r"\sum",
    "ε": r"\varepsilon", "φ": r"\varphi", "ϕ": r"\phi", "ϑ": r"\vartheta",
    "λ": r"\lambda", "Λ": r"\Lambda", "µ": r"\mu", "ℓ": r"\ell",
    "°": r"{}^\circ", "′": "{}'", "″": "{}''", "\u2009": r"\,", "\u202f": r"\,",
}  # fmt: skip
_SCRIPTS = {"<super>": "{}^{%s}", "<sub>": "{}_{%s}", "<fraction>": "{%s}"}
_ACCENTS = {"\u0302": "hat", "\u0303": "tilde", "\u0304": "bar", "\u0307": "dot"}
_PUNCTUATION = {"\xa0": "~", "–": "--", "—": "---", "‘": "`", "’": "'", "“": "``", "”": "''"}


def _symbol(char: str) -> str:
    """One character in mathematics. An unknown one is shown by its code, not dropped."""
    if char.isascii() or char in _SIGNS:
        return _SIGNS.get(char, char)
    kind, *codes = unicodedata.decomposition(char).split() or [""]
    if kind in _SCRIPTS:
        parts = "".join(_symbol(c) for c in unicodedata.normalize("NFKC", char).replace("⁄", "/"))
        return _SCRIPTS[kind] % parts
    if codes and (accent := _ACCENTS.get(chr(int(codes[0], 16)))):
        return rf"\{accent}{{{_symbol(chr(int(kind, 16)))}}}"
    if "α" <= char <= "ω" and char not in "ος":
        return "\\" + unicodedata.name(char).split()[-1].lower()
    if char in "ΓΔΘΞΠΣΥΦΨΩ":
        return "\\" + unicodedata.name(char).split()[-1].title()
    return rf"\mbox{{[U+{ord(char):04X}]}}"


def _unicode(found: re.Match[str]) -> str:
    text = found[0]
    if found["russian"]:
        return rf"\mbox{{\fontencoding{{T2A}}\selectfont {text}}}"
    if text[-1] in _ACCENTS:
        return rf"\ensuremath{{\{_ACCENTS[text[-1]]}{{{_symbol(text[0])}}}}}"
    if "À" <= text <= "ÿ" and text.isalpha():
        return rf"\mbox{{{text}}}"
    return _PUNCTUATION.get(text) or rf"\ensuremath{{{_symbol(text)}}}"


def to_latex(markdown: str) -> str:
    """Convert emphasis, code, formulas and signs. A link keeps only its words."""
    parts = []
    for token in _PARSER.parseInline(markdown)[0].children or []:
        if token.type == "math_inline":
            parts.append("$" + re.sub(r"(?<!\\)[%#]", r"\\\g<0>", token.content) + "$")
        elif token.type.endswith("break"):
            parts.append(" ")
        elif token.type == "html_inline" and token.content == "<br>":
            parts.append(r"\newline ")
        else:
            text = "".join(_RESERVED.get(char, char) for char in token.content)
            if token.type == "code_inline":
                text = rf"\texttt{{{text}}}"
            parts.append(_MARKUP.get(token.type, text))
    foreign = rf"(?P<russian>[Ѐ-џ]+)|\w[{''.join(_ACCENTS)}]|[^\x00-\x7f]"
    return re.sub(foreign, _unicode, "".join(parts))
