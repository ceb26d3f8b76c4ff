"""``geofig reproduce``: run the notebooks afresh, and publish what they found and drew."""

import argparse
import sys
import tempfile
from pathlib import Path

from .._home import DOCS
from .provenance import write_record
from .publish import publish, require_writable
from .runner import Exports, execute_all
from .shelf import select, stage


def _collect(results: Path, out: Path, frames: Path | None) -> None:
    """Write the findings, the errata and, with `frames`, the book; then say what was found."""
    # These load pandas, which is wasted on a run that is refused or fails.
    from ..presentation import read_findings
    from .book.errata_tex import errata_table
    from .summary import summary, write_csv

    findings = read_findings(results)
    write_csv(findings, results / "findings.csv")
    (results / "errata.tex").write_text(errata_table(results), encoding="utf-8")
    diverted = publish(results, out)
    if frames:
        from .book.build import build_book

        print("Building the book...", flush=True)
        if warnings := build_book(results, DOCS, frames, results / "book"):
            print(warnings, file=sys.stderr)
        diverted |= publish(results / "book", out / "book", prune=True)
    print(f"\n{summary(findings)}\n")
    for kept, new in diverted.items():
        print(f"Kept your {kept.name}; the fresh one is {new}")
    print(f"Notebooks, figures, findings.csv, errata.tex and run.json: {out}")
    if frames:
        print(f"The book: {(out / 'book' / 'index.html').as_uri()}")


def run(options: argparse.Namespace) -> int:
    """Return 1 if a notebook fails."""
    out = options.out.resolve()
    source = options.notebooks
    notebooks = select(source, options.only)
    if out == source.resolve():
        raise ValueError("--out must not be the folder of the notebooks themselves")
    if options.html and options.only:
        raise ValueError("the book needs every notebook: leave out --only or --html")
    require_writable(out)
    with tempfile.TemporaryDirectory(prefix="geofig-") as scratch:
        results = Path(scratch, "results")
        results.mkdir()
        exports = Exports(figures=results / "figures")
        if options.html:
            exports = Exports(figures=results / "figures", frames=Path(scratch, "frames"))
        if failed := execute_all(stage(source, notebooks, results), exports):
            print(f"\n{len(failed)} of {len(notebooks)} notebooks failed; {out} is unchanged.")
            return 1
        write_record(results / "run.json", notebooks)
        _collect(results, out, exports.frames)
    return 0
