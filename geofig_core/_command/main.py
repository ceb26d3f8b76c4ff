"""The ``geofig`` command: its options, and how it ends."""

import argparse
import importlib
import sys
from importlib.metadata import version
from pathlib import Path

from .._home import NOTEBOOKS
from .console import stoppable, tolerate_any_encoding


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        "geofig", description="Seven articles on the figure of the Earth, reproduced."
    )
    parser.add_argument("--version", action="version", version=version("geofig-core"))
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    def command(name: str, summary: str) -> argparse.ArgumentParser:
        added = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        added.set_defaults(command=name)
        return added

    reproduce = command("reproduce", "run the notebooks and collect their findings")
    reproduce.add_argument(
        "--out",
        type=Path,
        default=Path("geofig-output"),
        metavar="DIR",
        help="where the results go (default: %(default)s); files that you changed there are kept",
    )
    reproduce.add_argument("--html", action="store_true", help="also build the book, in DIR/book")
    reproduce.add_argument(
        "--notebooks",
        type=Path,
        default=NOTEBOOKS,
        metavar="DIR",
        help="run the notebooks in this folder, such as your edited copies",
    )

    lab = command("lab", "open the notebooks in JupyterLab")
    lab.epilog = "Options after -- go to JupyterLab: geofig lab -- --no-browser --port 8899"
    lab.add_argument(
        "folder",
        type=Path,
        nargs="?",
        metavar="DIR",
        help="copy them here first, overwriting nothing (default: a checkout's own, "
        "or else geofig-notebooks)",
    )
    lab.add_argument("--copy-only", action="store_true", help="do not start JupyterLab")
    lab.add_argument("--student", action="store_true", help="copy them without their solutions")
    lab.add_argument(
        "--update",
        action="store_true",
        help="move copies from an older release to DIR/older, and copy the new ones",
    )

    refresh = command("refresh", "run a folder's notebooks and save their outputs")
    refresh.add_argument("folder", type=Path, metavar="DIR")
    for each in (reproduce, refresh):
        each.add_argument(
            "--only", action="append", default=[], metavar="NN", help="this notebook; repeatable"
        )
    return parser


def _options(words: list[str]) -> argparse.Namespace:
    """The options. What follows ``--`` in ``geofig lab`` is JupyterLab's, and is left unparsed."""
    for_jupyter = []
    if "--" in words and words[0] == "lab":
        dashes = words.index("--")
        for_jupyter = words[dashes + 1 :]
        words = words[:dashes]
    return _parser().parse_args(words, argparse.Namespace(jupyter=for_jupyter))


def main(arguments: list[str] | None = None) -> int:
    """Run the command. The status is 1 if a notebook fails, 2 for bad input, 130 if stopped."""
    tolerate_any_encoding()
    if arguments is None:
        arguments = sys.argv[1:]
    options = _options(arguments)
    with stoppable() as stop:
        try:
            return importlib.import_module(f".{options.command}", __package__).run(options)
        except BaseException as error:  # a library that is being imported may disguise Ctrl-C
            if stop.is_set() or isinstance(error, KeyboardInterrupt):
                print("\ngeofig: stopped", file=sys.stderr)
                return 130
            if not isinstance(error, OSError | ValueError):
                raise
            print(f"geofig: {error}", file=sys.stderr)
            return 2
