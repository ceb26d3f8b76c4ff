"""The column `sigma` of a table of stations or benchmarks."""

import numpy as np
import pandas as pd

from .._inputs.arrays import Array
from .._inputs.caution import warn
from .._inputs.gaps import Quantity
from .._inputs.tables import column_values, with_plain_headings

_ANY_VALUE = -np.inf, np.inf


def stated_sigma(table: pd.DataFrame, name: str, unit: str) -> Array:
    """Each row's stated standard error, or 1 for every row if the table states none.

    A column of this name may mean something else, so what cannot be used is never an error.
    """
    equal = np.ones(len(table))
    table = with_plain_headings(table, ["sigma"])
    if "sigma" not in table:
        return equal
    quantity = Quantity("standard error", unit, _ANY_VALUE, _ANY_VALUE)
    try:
        sigma = column_values(table, "sigma", name, quantity)
    except ValueError as error:
        warn(f"the {name} get equal weights, because {error}")
        return equal
    stated = sigma > 0
    if not stated.any():
        warn(f"the {name} get equal weights, because their column 'sigma' has no positive value")
        return equal
    typical = np.median(sigma[stated])
    if not stated.all():
        warn(
            f"{np.sum(~stated)} of the {sigma.size} {name} have no positive sigma, and are given "
            f"the median of the others, {typical:.3g} {unit}"
        )
    return np.where(stated, sigma, typical)
