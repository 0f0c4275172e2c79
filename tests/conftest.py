"""Fixtures for the tests that drive the built program."""

import json
import os
import subprocess
import time
import uuid
from pathlib import Path

import jsonschema
import pytest

SOURCE = Path(__file__).resolve().parents[1]

# Inside a Slurm job, too, these tests run on this host alone.
for name in [name for name in os.environ if name.startswith(("SLURM_", "PMIX_"))]:
    del os.environ[name]


class Program:
    """Runs bqbench in a scratch folder."""

    def __init__(self, path, folder):
        self.path = str(path)
        self.folder = folder

    def __call__(self, *words, status=0, env=None, before=(), **options):
        done = subprocess.run(
            [*before, self.path, *map(str, words)],
            cwd=self.folder,
            capture_output=True,
            text=True,
            env={**os.environ, "XDG_CACHE_HOME": str(self.folder.parent / "cache"), **(env or {})},
            timeout=600,
            **options
        )
        assert done.returncode == status, done.stdout + done.stderr
        return done

    def results(self, name="out.json"):
        """The file, once the schema has accepted it."""
        content = json.loads((self.folder / name).read_text())
        jsonschema.validate(content, json.loads((SOURCE / "results/schema.json").read_text()))
        return content

    def records(self, *words, **options):
        """The records of a `run` with few samples."""
        self("run", *words, "--repetitions", 2, "--rounds", 1, "--out", "out.json", **options)
        return self.results()["records"]


@pytest.fixture(scope="session")
def source():
    return SOURCE


@pytest.fixture(scope="session")
def build():
    return Path(os.environ.get("BQBENCH_BUILD", SOURCE / "build"))


@pytest.fixture
def program(build, tmp_path):
    folder = tmp_path / "a folder"
    folder.mkdir()
    return Program(os.environ.get("BQBENCH", build / "bin/bqbench"), folder)


@pytest.fixture
def faulty(build):
    """The options that load the back-ends which fail on purpose."""
    return ["--plugin", os.environ.get("BQBENCH_FAULTY", build / "lib/libfaulty_backends.so")]


@pytest.fixture
def marked():
    """A variable for the program's environment. No process that has it may outlive the test."""
    mark = uuid.uuid4().hex
    yield {"BQBENCH_TEST_MARK": mark}

    def survivors():
        found = []
        for environment in Path("/proc").glob("[0-9]*/environ"):
            try:
                if mark.encode() in environment.read_bytes():
                    found.append(environment.parent.name)
            except OSError:
                pass
        return found

    for _ in range(200):
        if not survivors():
            break
        time.sleep(0.1)
    assert survivors() == []


@pytest.fixture
def local_mpi():
    """Variables that hold Open MPI to shared memory and loopback."""
    lines = (SOURCE / "tests/support/local_mpi.env").read_text().splitlines()
    return dict(line.split("=", 1) for line in lines if not line.startswith("#"))


@pytest.fixture
def mpiexec(local_mpi):
    """The words that start ranks on this host."""
    words = ["env", *map("=".join, local_mpi.items()), "mpiexec", "--bind-to", "none"]
    return words + (["--allow-run-as-root"] if os.geteuid() == 0 else [])


@pytest.fixture
def simulator(program):
    if "cannot simulate" in program("backends").stdout:
        pytest.skip("this build has no SimGrid")
