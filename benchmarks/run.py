"""Run the benchmarks and print a Markdown table: ``python benchmarks/run.py [NAME ...]``."""

import importlib
import os
import platform
import sys
from pathlib import Path


def main(names: list[str]) -> int:
    """Return 1 if a target is missed."""
    known = sorted(p.stem.removeprefix("bench_") for p in Path(__file__).parent.glob("bench_*.py"))
    if unknown := set(names) - set(known):
        sys.exit(f"no benchmark is called {', '.join(unknown)}; choose from {', '.join(known)}")
    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}\n")
    print("| work | measured | target | met |\n|---|---|---|---|", flush=True)
    missed = False
    for name in names or known:
        for row in importlib.import_module(f"bench_{name}").run():
            met = "" if row.met is None else "yes" if row.met else "NO"
            print(f"| {row.work} | {row.measured} | {row.target} | {met} |", flush=True)
            missed |= met == "NO"
    return int(missed)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
