"""The record of a run, for a paper's statement of what produced its figures."""

import json
import platform
import subprocess
from datetime import UTC, datetime
from importlib import metadata
from pathlib import Path
from typing import Any

from .._home import HOME, IN_CHECKOUT


def _git(*words: str) -> str:
    said = subprocess.check_output(["git", *words], cwd=HOME, stderr=subprocess.DEVNULL)
    return said.decode().strip()


def _commit() -> dict[str, Any]:
    """The commit of a checkout, or that which pip noted when it installed from a repository."""
    if IN_CHECKOUT and (HOME / ".git").exists():
        try:
            commit = _git("rev-parse", "HEAD")
            changes = _git("status", "--porcelain", "-uno")
        except (OSError, subprocess.CalledProcessError):
            return {"commit": None}
        return {"commit": commit, "uncommitted_changes": bool(changes)}
    origin = metadata.distribution("geofig-core").read_text("direct_url.json") or "{}"
    return {"commit": json.loads(origin).get("vcs_info", {}).get("commit_id")}


def write_record(path: Path, notebooks: list[Path]) -> None:
    """Write the version, the commit where known, Python, the packages and the platform."""
    packages = {str(d.name).lower(): d.version for d in metadata.distributions() if d.name}
    record = {
        "version": metadata.version("geofig-core"),
        **_commit(),
        "date": datetime.now(UTC).isoformat(timespec="seconds"),
        "python": f"{platform.python_implementation()} {platform.python_version()}",
        "platform": platform.platform(),
        "notebooks": [notebook.name for notebook in notebooks],
        "packages": dict(sorted(packages.items())),
    }
    path.write_text(json.dumps(record, indent=2) + "\n", encoding="utf-8")
