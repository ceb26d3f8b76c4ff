"""The two promises: released programs keep working, and what they stored opens whole."""

import json
import shutil
import subprocess
import sys
import tarfile

import numpy as np
import pandas as pd
import pytest
from conftest import ROOT

import geofig_core as gf
from geofig_core._command.book.errata_page import errata_page
from geofig_core._command.book.errata_tex import errata_table
from geofig_core._command.main import main
from geofig_core._command.publish import MANIFEST, publish
from geofig_core._command.runner import execute
from geofig_core.presentation import read_findings, score

FIRST, SECOND = "0.1.0", "0.2.0"


@pytest.fixture(scope="module", params=[FIRST, SECOND])
def version(request):
    return request.param


@pytest.fixture(scope="module")
def release(version, tmp_path_factory):
    folder = tmp_path_factory.mktemp("release")
    with tarfile.open(ROOT / "tests" / "data" / f"release-{version}.tar.xz") as archive:
        archive.extraction_filter = getattr(tarfile, "data_filter", None)
        archive.extractall(folder)
    return folder


@pytest.mark.delivery
@pytest.mark.parametrize("number", [f"{k:02d}" for k in range(9)])
def test_a_released_notebook_runs_and_reaches_the_same_verdicts(number, release, tmp_path):
    folder = shutil.copytree(release / "notebooks", tmp_path / "notebooks")
    [path] = folder.glob(f"{number}_*.ipynb")
    assert execute(path, threads=1).failure == ""
    columns = ["notebook", "item", "verdict", "effect"]
    assert read_findings(folder)[columns].equals(read_findings(release / "notebooks")[columns])


def test_released_findings_open_whole(version, release):
    findings = read_findings(release / "notebooks")
    texts = (path.read_text(encoding="utf-8") for path in sorted(release.glob("notebooks/0*")))
    outputs = [o for text in texts for c in json.loads(text)["cells"] for o in c.get("outputs", [])]
    stored = [f for o in outputs for f in o.get("metadata", {}).get("geofig_findings", [])]
    assert len(stored) == {FIRST: 793, SECOND: 808}[version]
    for old, new in zip(stored, findings.to_dict("records"), strict=True):
        assert old.items() <= new.items()
    assert score(findings).loc["table cells"].sum() > 500
    assert ("kind is not stated" in errata_page(release / "notebooks")) == (version == FIRST)
    if version == SECOND:
        assert {"text", "slip", "method"} <= {finding.get("kind") for finding in stored}
        assert any(finding.get("quote") for finding in stored)
    assert "(12)" in errata_table(release / "notebooks")


@pytest.mark.filterwarnings("error::UserWarning")
@pytest.mark.parametrize(
    ("version", "suffix"),
    [(version, suffix) for version in (FIRST, SECOND) for suffix in ("nc", "csv", "gtx")]
    + [(SECOND, "tif")],
    indirect=["version"],
)
def test_a_released_grid_opens_whole(suffix, release):
    grid, values = gf.read_grid(release / f"written/grid.{suffix}"), 30 + np.arange(12) / 8
    values[6] = np.nan
    np.testing.assert_array_equal(grid, values.reshape(3, 4))
    assert grid.latitude.values.tolist() == [-17, -16.5, -16]
    assert grid.longitude.values.tolist() == [179, 179.5, 180, 180.5]
    assert grid.units == "m"
    if suffix == "nc":
        assert (grid.name, grid.cap, grid.kind) == ("height_anomaly", 1, "anomaly")
        assert grid.partial_cap.values.ravel().tolist() == (values > 30.6).tolist()


@pytest.mark.filterwarnings("error::UserWarning")
def test_a_released_table_opens_whole(release):
    written = {
        "name": ["007", "=A1", "Репер #2"],
        "latitude": [49.5, -33.25, 0.125],
        "longitude": [24.5, 170.0, -70.75],
        "h": [331.0625, np.nan, -12.5],
        "used": [True, False, True],
        "note": ["", "missing value", "a; b"],
    }
    pd.testing.assert_frame_equal(
        gf.read_points(release / "written/points.csv"), pd.DataFrame(written)
    )


@pytest.mark.filterwarnings("error::UserWarning")
@pytest.mark.parametrize("version", [SECOND], indirect=True)
def test_released_files_keep_their_units_and_digits(release):
    points = gf.read_points(release / "written/units.csv")
    assert points.iloc[0].tolist() == pytest.approx([49.5, 24.5, 304.8, 900, 280.5])
    assert points.attrs["units"] == {"h": "m", "H_ft": "ft", "t": "K"}
    gravity = gf.read_grid(release / "written/gravity.tif")
    assert (gravity.name, gravity.units, gravity[0, 0]) == ("gravity_anomaly", "mGal", 30 / 7)


def test_a_released_output_folder_is_still_known_as_ours(release, tmp_path):
    out, fresh = shutil.copytree(release / "output", tmp_path / "out"), tmp_path / "fresh"
    fresh.mkdir()
    for name in ("findings.csv", "errata.tex"):
        (fresh / name).write_text("fresh")
    (out / "errata.tex").write_text("edited")
    assert publish(fresh, out) == {out / "errata.tex": out / "new-errata.tex"}
    assert (out / "findings.csv").read_text() == "fresh"
    assert "06_joint_adjustment.ipynb" in json.loads((out / MANIFEST).read_text())


@pytest.mark.delivery
def test_findings_csv_keeps_its_columns_and_rows(release, tmp_path):
    words = ["--notebooks", str(release / "notebooks"), "--only", "06", "--out", str(tmp_path)]
    assert main(["reproduce", *words]) == 0
    old, new = (pd.read_csv(folder / "findings.csv") for folder in (release / "output", tmp_path))
    assert [*new][: len(old.columns)] == [*old] and {"kind", "quote"} <= {*new}
    same = ["notebook", "item", "verdict", "tolerance", "note"]
    assert new[same].equals(old[same])
    if (record := release / "output" / "run.json").exists():
        old, new = (json.loads(path.read_text()) for path in (record, tmp_path / "run.json"))
        assert old.keys() - {"uncommitted_changes"} <= new.keys()
        assert old["notebooks"] == new["notebooks"]


def sources_of(notebook):
    return ["".join(cell["source"]) for cell in json.loads(notebook.read_bytes())["cells"]]


def test_lab_knows_released_notebooks_as_older(release, tmp_path, capsys):
    folder = shutil.copytree(release / "notebooks", tmp_path / "notebooks")
    assert main(["lab", str(folder), "--copy-only"]) == 0
    said = capsys.readouterr().out
    assert "--update" in said
    for path in release.glob("notebooks/*.ipynb"):
        has_changed = sources_of(path) != sources_of(ROOT / "notebooks" / path.name)
        assert (path.name in said) == has_changed, path.name


def test_a_bare_import_still_leads_to_the_public_modules():
    code = "import geofig_core as gf; gf.numerics.kernels.stokes(90); gf.files.read_grid"
    subprocess.run([sys.executable, "-c", code], check=True)
