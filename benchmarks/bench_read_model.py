"""Reading an ICGEM file of degree 2190, laid out like EGM2008's, beside pyharm and numpy."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pyharm
from harness import Result, peak_memory, require_agreement, timed

from geofig_core.files import read_model

DEGREE = 2190
HEADER = f"""\
product_type            gravity_field
modelname               simulated
earth_gravity_constant  0.3986004415E+15
radius                  0.63781363E+07
max_degree              {DEGREE}
errors                  calibrated
norm                    fully_normalized
tide_system             tide_free
end_of_head ==========
"""


def write_model(path: Path) -> None:
    """Random coefficients that follow Kaula's rule."""
    random = np.random.default_rng(0)
    with path.open("w") as file:
        file.write(HEADER)
        for n in range(DEGREE + 1):
            pairs = random.normal(0, 1e-5 / max(n, 1) ** 2, (n + 1, 2)).tolist()
            file.writelines(
                f"gfc {n:5d}{m:5d}{c:25.14e}{s if m else 0:25.14e}"
                "    0.7481239490e-11    0.7348347201e-11\n"
                for m, (c, s) in enumerate(pairs)
            )


def run() -> Iterator[Result]:
    with tempfile.TemporaryDirectory() as folder:
        write_model(path := Path(folder, "simulated.gfc"))
        work = f"read a model of degree {DEGREE} ({path.stat().st_size / 1e6:.0f} MB)"
        ours, model = timed(lambda: read_model(path), 2)
        peer, theirs = timed(lambda: pyharm.shc.Shc.from_file("gfc", str(path), DEGREE), 2)
        skipped = HEADER.count("\n")
        bare, table = timed(lambda: np.loadtxt(path, skiprows=skipped, usecols=(3, 4)), 2)
        by_order, by_degree = np.triu_indices(DEGREE + 1), np.tril_indices(DEGREE + 1)
        for key, column in zip("cs", table.T, strict=True):
            array = getattr(model, key)
            require_agreement(f"{key}, pyharm", array.T[by_order], getattr(theirs, key), 0)
            require_agreement(f"{key}, numpy", array[by_degree], column, 0)
        ratios = f"{ours / peer:.1f} × pyharm's time, {ours / bare:.1f} × numpy.loadtxt's"
        yield Result(work, f"{ours:.1f} s; {ratios}", "10 s", ours <= 10)
        part, _ = timed(lambda: read_model(path, max_degree=360))
        yield Result("the same file with max_degree=360", f"{part / ours:.0%} of that time")
        memory = peak_memory(read_model, path)
        yield Result(f"memory to read degree {DEGREE}", f"{memory:.2f} GB", "1 GB", memory < 1)
