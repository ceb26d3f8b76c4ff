"""Executing notebooks, in parallel, into a form that is the same at every run."""

import os
import re
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import nbformat
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError, DeadKernelError
from tqdm import tqdm

from ._sliders import WIDGET_TYPE

_KERNEL = {"display_name": "Python 3", "language": "python", "name": "python3"}
_FOLDED = {
    "jupyter": {"source_hidden": True, "outputs_hidden": True},
    "mystnb": {"code_prompt_show": "Show the solution", "code_prompt_hide": "Hide the solution"},
    "tags": ["solution", "hide-cell"],
}


@dataclass
class Run:
    """What became of one notebook."""

    path: Path
    failure: str = ""
    seconds: list[float] = field(default_factory=list)  # for each code cell


def _tidy(notebook: Any) -> None:
    """Drop what changes from run to run, and fold the solutions."""
    notebook.metadata = {"kernelspec": _KERNEL, "language_info": {"name": "python"}}
    for cell in notebook.cells:
        if "solution" in cell.metadata.get("tags", []):
            cell.metadata = _FOLDED
        for output in cell.get("outputs", []):
            output.get("data", {}).pop(WIDGET_TYPE, None)


def execute(path: Path, tick: Callable[[], object] = lambda: None, threads: int = 0) -> Run:
    """Run a notebook in its folder and, if every cell succeeds, save it with its outputs."""
    run, notebook = Run(path), nbformat.read(path, as_version=4)
    started: list[tuple[float, Any]] = []

    def finished(**_: Any) -> None:
        run.seconds.append(time.perf_counter() - started[-1][0])
        tick()

    client = NotebookClient(
        notebook,
        # With no folders to search, the kernel is this interpreter, whatever else is registered.
        km=AsyncKernelManager(kernel_spec_manager=KernelSpecManager(kernel_dirs=[])),
        resources={"metadata": {"path": str(path.parent)}},
        record_timing=False,
        store_widget_state=False,
        coalesce_streams=True,
        extra_arguments=["--HistoryManager.enabled=False", "--log-level=ERROR"],
        on_cell_execute=lambda cell, **_: started.append((time.perf_counter(), cell)),
        on_cell_executed=finished,
    )
    environment = {k: v for k, v in os.environ.items() if k != "MPLBACKEND"}
    if threads:
        environment = {"OPENBLAS_NUM_THREADS": str(threads), **environment}
    try:
        client.execute(env=environment, cleanup_kc=True)
    except (CellExecutionError, DeadKernelError) as error:
        cause = f"{error.ename}: {error.evalue}" if hasattr(error, "ename") else "the kernel died"  # type: ignore[union-attr]
        source = started[-1][1].source if started else ""
        run.failure = f"{path.name}, code cell {len(started)}: {cause}\n"
        run.failure += re.sub("(?m)^", "    ", source)
        return run
    _tidy(notebook)
    draft = path.with_suffix(".part")
    nbformat.write(nbformat.from_dict(notebook), draft)
    draft.replace(path)
    return run


def execute_all(paths: list[Path]) -> list[Run]:
    """Run notebooks with a progress bar. Notebook 00 sums up the others, so it goes last."""
    cells = 0
    for path in paths:
        try:
            notebook = nbformat.read(path, as_version=4)
        except (ValueError, AttributeError, nbformat.ValidationError) as error:
            raise ValueError(f"{path.name} is not a notebook: {error}") from None
        cells += sum(cell.cell_type == "code" and bool(cell.source) for cell in notebook.cells)
    workers = min(os.cpu_count() or 1, 4)
    runs = []
    with tqdm(total=cells, unit="cell", mininterval=1) as bar, ThreadPoolExecutor(workers) as pool:

        def work(path: Path) -> Run:
            run = execute(path, bar.update, threads=1)
            outcome = "FAILED" if run.failure else "ok"
            bar.write(f"{path.stem:<28}{outcome:<8}{sum(run.seconds):5.1f} s")
            return run

        for last in (False, True):
            runs += list(pool.map(work, [p for p in paths if p.name.startswith("00") == last]))
    return runs
