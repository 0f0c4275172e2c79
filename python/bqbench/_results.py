"""Result files as rows. The program reads and checks them, so that they have one reader."""

import json
import subprocess
from pathlib import Path
from statistics import median
from typing import Any

from . import _core
from ._arguments import FilePath, as_path
from ._errors import InputError

SHAPES = ("block", "root", "fanout")
SAMPLED = ("seconds", "breakdown", "machine")


def program() -> Path:
    """The program `bqbench` that belongs to this package."""
    return (Path(_core.__file__).parent / _core.PROGRAM_FROM_HERE).resolve()


def _flatten(fields: dict[str, Any], samples: bool, prefix: str = "") -> dict[str, Any]:
    row: dict[str, Any] = {}
    for key, value in fields.items():
        name = prefix + key
        if isinstance(value, dict):
            if key != "functions":
                row |= _flatten(value, samples, f"{name}_")
        elif not isinstance(value, list):
            row[name] = value
        elif key in SHAPES:
            row[name] = "x".join(map(str, value))
        elif value and name.startswith(SAMPLED):
            row[name] = tuple(value) if samples else median(value)
        elif value and isinstance(value[0], str):
            row[name] = "\n".join(value)
    return row


def read_results(*paths: FilePath, samples: bool = False) -> list[dict[str, Any]]:
    """A flat row for each record, whole solve and benchmark in these files or folders.

    A nested field joins its names, as in `instance_block` and `seconds_factorize`. A time is the
    median of its samples, or with `samples` a tuple of them. Lists of objects, such as a solve's
    log, are left out. `pandas.DataFrame(rows)` takes the rows as they are.
    """
    if not paths:
        raise InputError("paths: name at least one result file or folder")
    words = [as_path("paths", path) for path in paths]
    done = subprocess.run([program(), "decode-given", *words], capture_output=True)
    if done.returncode != 0:
        raise InputError(done.stderr.decode(errors="replace").strip().removeprefix("bqbench: "))
    return [
        _flatten({"file": file["path"], "experiment": file.get("experiment", ""), "kind": kind,
                  "context": file.get("context", {}), **entry}, samples)
        for file in json.loads(done.stdout)["files"]
        for kind in ("record", "solve", "benchmark")
        for entry in file.get(f"{kind}s", [])]
