from . import plots
from ._display import say, show, table
from ._exercises import check
from ._findings import Findings
from ._formula import Formula
from ._judging import FindingError
from ._printed import read_printed
from ._records import read_findings
from ._score import fault_list, score
from ._settings import check_choice, check_range
from ._sliders import slider
from ._typeset import notation, tex

__all__ = [
    "FindingError",
    "Findings",
    "Formula",
    "check",
    "check_choice",
    "check_range",
    "fault_list",
    "notation",
    "plots",
    "read_findings",
    "read_printed",
    "say",
    "score",
    "show",
    "slider",
    "table",
    "tex",
]
