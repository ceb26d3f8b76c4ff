"""The errata as a LaTeX table, for a paper."""

import itertools
from pathlib import Path

from ...presentation._verdicts import displayed
from .errata import OPENINGS, Erratum, errata
from .latex import to_latex

_LINE = 48  # letters of a formula that fit the wide column in the default article class
_USAGE = r"""% Errata, written by geofig reproduce. Use \input{errata} in one-column text.
% The preamble needs \usepackage{amsmath,amssymb,array,booktabs,longtable}"""
_USAGE_WITH_RUSSIAN = r"% and, for Russian letters, \usepackage[T2A,T1]{fontenc}"
_HEAD = r"""\begingroup\footnotesize\setlength{\LTcapwidth}{\linewidth}
\setlength{\lineskiplimit}{3pt}\setlength{\lineskip}{3pt}
\begin{longtable}{@{}
  >{\raggedright\arraybackslash}p{\dimexpr0.2\linewidth-\tabcolsep}
  >{\raggedright\arraybackslash}p{\dimexpr0.8\linewidth-\tabcolsep}@{}}
\caption{Errata. Each entry says where the fault is, what the page has, what is right and what it
costs. The tests are computed, unless an entry says otherwise; a language model chose them and read
the Russian text. The years are those in which the articles were received.}
\label{tab:geofig-errata}\\
\noalign{\hrule\vskip 3pt} \endfirsthead
\noalign{\hrule\vskip 3pt} \endhead
\noalign{\vskip 3pt\hrule} \endfoot"""
_FOOT = "\\end{longtable}\n\\endgroup\n"


def _across(markdown: str, space: str) -> str:
    """A row over both columns, which stays on one page with the row after it."""
    column = r"@{}>{\raggedright\arraybackslash}p{\linewidth}@{}"
    return rf"\noalign{{\vskip {space}}}\multicolumn{{2}}{{{column}}}{{{to_latex(markdown)}}} \\*"


def _entry(erratum: Erratum) -> list[str]:
    rows = [_across(f"**{erratum.place}.** {erratum.note}", "2.5ex")]
    for part in erratum.parts:
        label = to_latex(f"*{part.label}*")
        text = to_latex(displayed(part.text, _LINE))
        text = text.replace(r"\begin{aligned}", r"\begin{aligned}[t]")  # level with its label
        rows.append(rf"\noalign{{\nobreak\vskip 4pt}}{label} & {text} \\")
    return rows


def errata_table(folder: Path) -> str:
    r"""The errata as a LaTeX longtable, for a paper to ``\input``."""
    rows = []
    for heading, entries in errata(folder).items():
        rows.append(_across(f"**{heading.upper()}**<br>{OPENINGS.get(heading, '')}", "4ex"))
        for article, in_article in itertools.groupby(entries, lambda entry: entry.article):
            rows.append(_across(f"***{article}***", "3ex"))
            for erratum in in_article:
                rows += _entry(erratum)
    usage = [_USAGE]
    if any("T2A" in row for row in rows):
        usage.append(_USAGE_WITH_RUSSIAN)
    return "\n".join([*usage, _HEAD, *rows, _FOOT])
