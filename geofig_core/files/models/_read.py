"""The reader of spherical harmonic models: ICGEM, GRACE level 2, and NGA's headerless rows."""

import re
from contextlib import closing
from itertools import chain
from numbers import Integral

import numpy as np

from ...numerics._model import GravityModel
from ...numerics.ellipsoid import GRS80
from .._messages import FilePath, file_error
from .._text import stream_lines
from .._unpacking import unpacked_name
from . import _grace, _icgem
from ._coefficients import as_arrays, normalize
from ._epochs import Epoch, decimal_year
from ._header import Header
from ._rows import LOOKS_LIKE_ROW, Request, read_rows

MAX_DEGREE = 21_600
"""Half a minute of arc, and about four times the degree of XGM2019e."""

_ICGEM_COPY = "ICGEM offers most models as .gfc files"
_NOT_READ = {
    r"^EGMF-\d": "a model of GeographicLib (.egm)",
    r"(?m)^POTFIELD": "a model of GMAT (.cof)",
    r"^(\s*[-+.\dEeDd]+,){5}": "a table parted by commas, such as the SHADR of NASA's PDS",
}


def read_model(
    path: FilePath,
    *,
    max_degree: int | None = None,
    epoch: Epoch | None = None,
    tide_system: str | None = None,
    gm: float | None = None,
    radius: float | None = None,
    assume_tide_system: str = "unknown",
) -> GravityModel:
    """Read a gravity model: ICGEM's .gfc, GRACE level 2, or NGA's bare rows of ``n m C S``.

    Parameters
    ----------
    path : str or Path
        The file, which may be packed by gzip, xz or bzip2, or be the one file in a zip archive.
        Its degree may be up to 21,600.
    max_degree : int, optional
        Read no higher degree than this.
    epoch : float, str or date, optional
        The time at which to take a time-variable model, as 2010.5 or "2010-07-02". The default
        is the model's reference epoch; a model with several time spans has none.
    tide_system : {"tide_free", "zero_tide", "mean_tide"}, optional
        Convert the model to this system. By default it stays in the file's.
    gm, radius : float, optional
        In m³/s² and metres. They are needed without a header, and otherwise replace its values.
    assume_tide_system : {"unknown", "tide_free", "zero_tide", "mean_tide"}
        The system of a file that does not state its own.

    Returns
    -------
    GravityModel
        Fully normalised. An absent C00 is 1 and absent coefficients of degree 1 are 0. If others
        are absent they are 0 too, with a warning.

    Raises
    ------
    ValueError
        With the file, line and cause, if the file is damaged or cut short, or if the Earth's GM
        or radius is given in kilometres.
    """
    if max_degree is None:
        max_degree = MAX_DEGREE
    if not isinstance(max_degree, Integral) or max_degree < 0:
        raise ValueError(f"max_degree must be a whole number, 0 or more, got {max_degree!r}")
    year = None
    if epoch is not None:
        year = decimal_year(epoch)

    with closing(stream_lines(path)) as blocks:
        first_block = next(blocks, [])
        header = _header(path, first_block, year)
        gm, radius = _gm_and_radius(header, gm, radius)
        allowed_degree = _allowed_degree(header)
        header.choice("product_type", ["gravity_field"])
        norm = header.choice("norm", ["fully_normalized", "unnormalized", "normalized"])

        request = Request(allowed_degree, min(allowed_degree, max_degree), header.version, year)
        below_header = chain([first_block[header.end :]], blocks)
        found = read_rows(path, below_header, header.end + 1, request)

    file_degree = found.highest_degree
    if "max_degree" in header.entries:
        file_degree = allowed_degree
    c, s = as_arrays(path, found, min(max_degree, file_degree), file_degree)
    if norm == "unnormalized":
        normalize(path, c, s)
    name = header.text("modelname") or unpacked_name(path).split(".")[0]
    model = GravityModel(gm, radius, c, s, header.tide_system(assume_tide_system), name)
    if tide_system is None:
        return model
    if model.tide_system == "unknown":
        raise file_error(path, "it states no tide system to convert from; pass assume_tide_system=")
    return model.to_tide_system(tide_system)


def _header(path: FilePath, lines: list[str], year: float | None) -> Header:
    """The header of ICGEM or of GRACE. Above NGA's bare rows it is empty."""
    beginning = "".join(lines[:50])[:5000]
    for mark, what in _NOT_READ.items():
        if re.search(mark, beginning):
            raise file_error(path, f"this is {what}, which is not read; {_ICGEM_COPY}")
    ends = [i for i, line in enumerate(lines) if line.lstrip()[:11].lower() == "end_of_head"]
    below_end = max(ends, default=-1) + 1
    rows = (i for i in range(below_end, len(lines)) if LOOKS_LIKE_ROW.match(lines[i]))
    first_row = next(rows, None)
    if first_row is None:
        raise file_error(path, "no line holds coefficients, as 'gfc n m C S' or 'n m C S'")

    if ends:
        return Header(path, _icgem.entries(lines[:below_end]), below_end)
    if lines[first_row].split()[0].lower() not in _grace.ROW_KEYS:
        return Header(path, _icgem.entries(lines[:first_row]), first_row)
    if year is not None:
        raise file_error(path, "a GRACE file holds the mean field of one span; leave epoch= out")
    return Header(path, _grace.entries(lines[:first_row]), first_row)


def _allowed_degree(header: Header) -> int:
    """The header's degree, or else the highest that is read."""
    degree = header.constant("max_degree")
    if degree is None:
        return MAX_DEGREE
    if degree > MAX_DEGREE:
        cause = f"max_degree {degree:.0f} is above the limit of {MAX_DEGREE}"
        raise header.error("max_degree", cause)
    return int(degree)


def _not_stated(header: Header, constant: str) -> ValueError:
    return file_error(
        header.path,
        f"no header states the model's {constant}; pass gm= and radius= (for EGM96 and "
        "EGM2008, gm=3.986004415e14, radius=6378136.3)",
    )


def _gm_and_radius(header: Header, gm: float | None, radius: float | None) -> tuple[float, float]:
    """GM and the radius: the caller's, or else the header's."""
    if gm is None:
        gm = header.constant("gravity_constant")
    if radius is None:
        radius = header.constant("radius")
    if gm is None:
        raise _not_stated(header, "GM")
    if radius is None:
        raise _not_stated(header, "radius")
    # Only for a known body can kilometres be told from metres: the density is the same in both.
    for gm_factor, radius_factor in ((1e9, 1e3), (1e9, 1), (1, 1e3)):
        in_metres = gm * gm_factor, radius * radius_factor
        if np.allclose(in_metres, (GRS80.geocentric_grav_const, GRS80.semimajor_axis), rtol=0.01):
            raise file_error(
                header.path,
                f"GM {gm:.10g} and the radius {radius:.10g} are the Earth's, with km for m; "
                f"pass gm={gm * gm_factor:.12g}, radius={radius * radius_factor:.12g}",
            )
    return gm, radius
