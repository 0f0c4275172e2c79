"""Has the bqbench program read and check result files, so that they have one reader."""

import json
import os
import re
import shutil
import subprocess
import unicodedata
from pathlib import Path
from typing import Any, Sequence

from ..errors import InputError

# Products and quotients of a few numbers within these bounds stay finite.
SMALLEST, LARGEST = 1e-60, 1e60
UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\ufffe\uffff]+")

Fields = dict[str, Any]  # every field of a struct of experiments/records


def _program() -> str:
    """The one in BQBENCH, or that of this installation or checkout, or the one on PATH."""
    above = Path(__file__).resolve().parents
    beside = [str(folder / name) for folder in above[3:6]
              for name in ("bin/bqbench", "build/bin/bqbench")]
    for candidate in (os.environ.get("BQBENCH", ""), *beside, "bqbench"):
        if found := shutil.which(candidate):
            return found
    raise InputError("the program bqbench reads the results; put it on PATH, or name it in BQBENCH")


def _drawable(value: Any) -> Any:
    """Text on one line and without terminal escapes, and numbers that can be divided."""
    if isinstance(value, dict):
        return {key: _drawable(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_drawable(item) for item in value]
    if isinstance(value, str):
        return unicodedata.normalize("NFC", UNPRINTABLE.sub(" ", value).strip())
    if isinstance(value, float):
        return min(value, LARGEST) if abs(value) >= SMALLEST else 0.0
    return value


def decode(paths: Sequence[Path]) -> Fields:
    """See experiments/records/plot_input.hpp."""
    # A path may be one of our own open pipes.
    done = subprocess.run([_program(), "decode", *paths], capture_output=True, close_fds=False)
    if done.returncode != 0:
        cause = done.stderr.decode(errors="replace").strip().removeprefix("bqbench: ")
        raise InputError(cause or f"bqbench ended with status {done.returncode} as it read them")
    decoded: Fields = _drawable(json.loads(done.stdout))
    return decoded
