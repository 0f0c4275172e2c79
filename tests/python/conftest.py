"""The Python package of the build tree, in this process and in those that the tests start."""

import os
import subprocess
import sys
import textwrap
from pathlib import Path

import pytest

BUILD = Path(os.environ.get("BQBENCH_BUILD", Path(__file__).parents[2] / "build"))
PACKAGES = str(BUILD / "libexec/bqbench/python")
sys.path.insert(0, PACKAGES)


@pytest.fixture
def script(tmp_path):
    """Runs code in an interpreter of its own, which must end well, and returns its output."""

    def run(code, before=()):
        (tmp_path / "script.py").write_text(
            "import numpy as np, pytest, bqbench\n" + textwrap.dedent(code))
        done = subprocess.run([*before, sys.executable, "script.py"], cwd=tmp_path, text=True,
                              capture_output=True, timeout=120,
                              env={**os.environ, "PYTHONPATH": PACKAGES})
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    return run


@pytest.fixture(scope="session")
def examples(source):
    return source / "python/examples"
