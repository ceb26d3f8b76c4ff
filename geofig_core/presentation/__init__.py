"""What the notebooks show: findings, sentences, formulas, tables, plots and sliders."""

from . import plots
from ._display import say, show, table
from ._findings import FindingError, Findings
from ._records import read_findings
from ._sliders import slider

__all__ = ["FindingError", "Findings", "plots", "read_findings", "say", "show", "slider", "table"]
