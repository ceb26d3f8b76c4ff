"""Executing notebooks, in parallel, into a form that is the same at every run."""

import os
import sys
import tempfile
import textwrap
import time
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import nbformat
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError
from tqdm import tqdm

from .._exports import FIGURES, FRAMES, WIDGET_TYPE
from . import kernel
from .shelf import has_tag, read_notebook

_KERNEL = {"display_name": "Python 3", "language": "python", "name": "python3"}
_FOLDED = {
    "jupyter": {"source_hidden": True, "outputs_hidden": True},
    "mystnb": {"code_prompt_show": "Show the solution", "code_prompt_hide": "Hide the solution"},
    "tags": ["solution", "hide-cell"],
}
_running: set[Any] = set()  # the kernel managers at work, for Ctrl-C to find


class Exports(NamedTuple):
    """The folders for the figures' PDFs and for the sliders' frames, where those are wanted."""

    figures: Path | None = None
    frames: Path | None = None

    def variables(self, notebook: Path) -> dict[str, str]:
        """What tells a notebook's kernel of them."""
        variables = {}
        if self.figures:
            variables[FIGURES] = str(self.figures / f"{notebook.name[:2]}-")
        if self.frames:
            variables[FRAMES] = str(self.frames)
        return variables


_NO_EXPORTS = Exports()


@dataclass
class Run:
    """What became of one notebook."""

    path: Path
    failure: str = ""
    seconds: list[float] = field(default_factory=list)  # for each code cell


class _StartedCell(NamedTuple):
    source: str
    time: float


def _save(notebook: Any, path: Path) -> None:
    """Drop what changes from run to run, fold the solutions, and write in one step."""
    own = {key: value for key, value in notebook.metadata.items() if key == "geofig"}
    notebook.metadata = {"kernelspec": _KERNEL, "language_info": {"name": "python"}, **own}
    for cell in notebook.cells:
        if has_tag(cell, "solution"):
            cell.metadata = _FOLDED
        for output in cell.get("outputs", []):
            output.get("data", {}).pop(WIDGET_TYPE, None)
    draft = path.with_suffix(".part")
    nbformat.write(nbformat.from_dict(notebook), draft)
    draft.replace(path)


def execute(
    path: Path,
    tick: Callable[[], object] = lambda: None,
    threads: int = 0,
    exports: Exports = _NO_EXPORTS,
) -> Run:
    """Run a notebook in its folder and, if every cell succeeds, save it with its outputs."""
    run = Run(path)
    notebook = read_notebook(path)
    started: list[_StartedCell] = []

    def starting(cell: Any, **_: Any) -> None:
        started.append(_StartedCell(cell.source, time.perf_counter()))

    def finished(**_: Any) -> None:
        run.seconds.append(time.perf_counter() - started[-1].time)
        tick()

    with tempfile.TemporaryDirectory(prefix="geofig-") as private:
        kernels = kernel.manager(Path(private))
        client = NotebookClient(
            notebook,
            km=kernels,
            log=kernel.SILENT,
            resources={"metadata": {"path": str(path.parent)}},
            record_timing=False,
            store_widget_state=False,
            coalesce_streams=True,
            extra_arguments=list(kernel.OPTIONS),
            shutdown_kernel="immediate",
            on_cell_execute=starting,
            on_cell_executed=finished,
        )
        variables = kernel.environment(Path(private), threads) | exports.variables(path)
        _running.add(kernels)
        try:
            # Left to start the kernel, `execute` leaves a broken exit handler if it dies early.
            client.start_new_kernel(env=variables)
            client.start_new_kernel_client()
            client.execute(cleanup_kc=True)
        except CellExecutionError as error:
            run.failure = f"{path.name}, code cell {len(started)}: {error.ename}: {error.evalue}\n"
            run.failure += textwrap.indent(started[-1].source, "    ")
        except RuntimeError:  # nbclient raises this kind for a death at any stage
            when = f"in code cell {len(started)}" if started else "as it started"
            run.failure = f"{path.name}: the kernel died {when}; it may have run out of memory"
        else:
            _save(notebook, path)
        finally:
            kernel.kill(kernels)
            _running.discard(kernels)
    return run


def _stop(jobs: list[Future[Run]]) -> None:
    """Start no further notebook, and kill kernels until every worker has cleared up."""
    for job in reversed(jobs):
        job.cancel()
    while not all(job.done() for job in jobs):
        for kernels in list(_running):
            kernel.kill(kernels)
        time.sleep(0.05)


def _code_cells(path: Path) -> list[str]:
    cells = read_notebook(path).cells
    return [cell.source for cell in cells if cell.cell_type == "code" and cell.source]


def execute_all(paths: list[Path], exports: Exports = _NO_EXPORTS) -> list[Run]:
    """Run notebooks with a progress bar, and report and return those that fail.

    The longest start first. Notebook 00 waits for those whose findings it sums up.
    """
    code = {path: _code_cells(path) for path in paths}
    overviews = [path for path in paths if path.name.startswith("00")]
    lessons = [path for path in paths if path not in overviews]
    lessons.sort(key=lambda path: len(code[path]), reverse=True)
    audited = [path for path in lessons if "Findings(" in "".join(code[path])]
    threads = 0  # a lone notebook may use every core
    if len(paths) > 1:
        threads = 1
    jobs: dict[Path, Future[Run]] = {}
    with (
        tqdm(total=sum(map(len, code.values())), unit="cell", mininterval=1, disable=None) as bar,
        ThreadPoolExecutor(min(os.cpu_count() or 1, 4)) as pool,
    ):

        def work(path: Path, after: list[Future[Run]]) -> Run:
            wait(after)
            run = execute(path, bar.update, threads, exports)
            if not run.failure:
                bar.write(f"{path.stem:<28}ok {sum(run.seconds):5.1f} s")
            return run

        try:
            for path in lessons:
                jobs[path] = pool.submit(work, path, [])
            for path in overviews:
                jobs[path] = pool.submit(work, path, [jobs[audit] for audit in audited])
            while wait(jobs.values(), 0.2).not_done:  # Windows interrupts no endless wait
                pass
        finally:
            _stop(list(jobs.values()))
    runs = [jobs[path].result() for path in paths]
    failed = [run for run in runs if run.failure]
    for run in failed:
        print(f"FAILED {run.failure}", file=sys.stderr)
    return failed
