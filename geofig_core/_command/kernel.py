"""A notebook's kernel: this interpreter, shielded from the user's settings, and easy to kill."""

import contextlib
import logging
import os
from pathlib import Path
from typing import Any

from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager

from .._exports import FIGURES, FRAMES

OPTIONS = [
    "--HistoryManager.enabled=False",
    "--log-level=ERROR",
    # sympy makes many small objects; collecting them less often saves a sixth of the time.
    "--IPKernelApp.exec_lines=__import__('gc').set_threshold(50_000, 20, 100)",
]
SILENT = logging.Logger("geofig", logging.CRITICAL)  # failures are reported in our own words
_IGNORED = ("MPLBACKEND", "PYTHONSTARTUP", "PYTHONWARNINGS", FIGURES, FRAMES)


def manager(private: Path) -> AsyncKernelManager:
    """A manager whose files all lie in the folder `private`."""
    return AsyncKernelManager(
        # With no folders to search, the kernel is this interpreter, whatever else is registered.
        kernel_spec_manager=KernelSpecManager(kernel_dirs=[]),
        connection_file=str(private / "kernel.json"),
        log=SILENT,
    )


def environment(private: Path, threads: int) -> dict[str, str]:
    """The kernel's variables. Empty settings replace the user's for IPython and matplotlib."""
    settings = private / "matplotlibrc"
    settings.touch()
    limits = {}
    if threads:
        limits = {"OPENBLAS_NUM_THREADS": str(threads), "DUCC0_NUM_THREADS": str(threads)}
    return {
        **limits,
        **{name: value for name, value in os.environ.items() if name not in _IGNORED},
        "SYMPY_CACHE_SIZE": "None",  # an unbounded cache saves a tenth of a derivation's time
        "IPYTHONDIR": str(private),
        "MATPLOTLIBRC": str(settings),
    }


def kill(kernels: Any) -> None:
    """End a manager's kernel at once, from any thread, if it has started."""
    if process := getattr(kernels.provisioner, "process", None):
        with contextlib.suppress(OSError):
            process.kill()
