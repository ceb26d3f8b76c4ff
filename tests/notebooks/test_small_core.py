"""The lessons rest on the small shared core, and need nothing of the toolkit for surveys."""

import os
import re
import subprocess
import sys

import pytest
from saved import LESSONS, cells_of

READERS = r"geofig_core\.files\.(tables|grids|models)"
SURVEY_CHAIN = r"geofig_core\.(_gravity|_geoid\.(regional|benchmarks|heights|derived))"


@pytest.mark.sweep
def test_no_lesson_but_08_loads_a_file_reader_or_the_survey_chain(tmp_path):
    """It takes a process of its own, into which no other test has loaded anything."""
    program = ["import sys"]
    for number in LESSONS:
        if number != "08":
            code = [cell["source"] for cell in cells_of(number) if cell["cell_type"] == "code"]
            program.append(f"exec({chr(10).join(code)!r}, {{'__name__': '__main__'}})")
    program.append("print(*sys.modules, sep=chr(10), file=open('loaded', 'w'))")
    (tmp_path / "lessons.py").write_text("\n".join(program), encoding="utf-8")
    variables = os.environ | {"MPLBACKEND": "agg"}
    command = [sys.executable, "lessons.py"]
    subprocess.run(command, cwd=tmp_path, env=variables, check=True, stdout=subprocess.DEVNULL)
    loaded = (tmp_path / "loaded").read_text().split()
    assert "geofig_core.numerics.harmonics" in loaded
    assert not [name for name in loaded if re.match(f"{READERS}|{SURVEY_CHAIN}", name)]
