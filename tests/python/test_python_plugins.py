"""Back-ends in Python within the program, and its results as rows."""

import gzip
import json
import os
import statistics
import subprocess

import pytest

import bqbench

SEVERAL = '''
import numpy as np
print("this must not spoil the program's output")

class _Dense:
    def analyze(self, tree):
        self.A = tree.matrix().toarray()
    def factorize(self, d):
        self.normal = self.A * d @ self.A.T
        d[:] = 0
    def solve(self, b):
        return np.linalg.solve(self.normal, b)

class Good(_Dense):
    settings = "dense"

class Raises(_Dense):
    def factorize(self, d):
        return {}["no pivot"]

class Wrong(_Dense):
    def solve(self, b):
        return b

class Short(_Dense):
    def solve(self, b):
        return b[1:]

class Singular(_Dense):
    def factorize(self, d):
        np.linalg.cholesky(-np.eye(2))

class Exits(_Dense):
    def __init__(self):
        raise SystemExit(0)
'''


@pytest.fixture
def superlu(examples):
    return ["--plugin", examples / "scipy_backend.py"]


def test_the_example_conforms_and_races_bq_sparse(program, superlu):
    assert " 0 failed, 0 skipped" in program(
        "conformance", *superlu, "--backend", "superlu", "--ranks", 1).stdout
    ours, theirs = program.records(*superlu, "--backend", "bq-sparse,superlu", "--density", 0.2)
    assert theirs["backend"] == "superlu" and theirs["status"] == ours["status"] == "ok"
    assert theirs["backward_error"] < 1e-14 and len(theirs["seconds"]["factorize"]) == 2
    # Only the process that needs Python holds it.
    assert ours["peak_rss_bytes"] + 10e6 < theirs["peak_rss_bytes"]


def test_the_example_joins_solve_and_compare(program, superlu, source):
    program("solve", source / "generators/smps/example/grain", *superlu, "--backend", "superlu",
            "--out", "grain.json")
    [row] = bqbench.read_results(program.folder / "grain.json")
    assert row["objective"] == pytest.approx(165)
    assert row["backend_iterations_superlu"] == row["iterations"]
    program("compare", "--quick", "--only", "own", "--block", "3x5", "--k", 2, *superlu,
            "--backend", "superlu,bq-sparse", "--out", "out")
    assert "superlu" in (program.folder / "out/compare.html").read_text()


def test_each_fault_fails_one_record_and_says_why(program):
    (program.folder / "my é.py").write_text(SEVERAL)
    records = program.records("--plugin", "my é.py", "--block", "2x3", "--k", 2, "--backend",
                              "Raises,Wrong,Short,Singular,Exits,good", status=1)
    reasons = {record["backend"]: record.get("reason") for record in records}
    assert "Traceback" in reasons["Raises"] and 'é.py", line 19, in factorize' in reasons["Raises"]
    assert reasons["Raises"].endswith("KeyError: 'no pivot'")
    assert "backward error" in reasons["Wrong"]
    assert "the result of solve has the shape (5,)" in reasons["Short"]
    assert "broke down" in reasons["Singular"]
    assert "SystemExit" in reasons["Exits"]
    assert (records[-1]["status"], records[-1]["settings"]) == ("ok", "dense")
    assert "spoil" not in program("backends", "--plugin", "my é.py").stdout


@pytest.mark.parametrize("text, message", [
    ("import no_such_module", "No module named 'no_such_module'"),
    ("def f(:", "SyntaxError"),
    ("raise SystemExit", "SystemExit"),
    ("class Half:\n def solve(self, b): pass", "no class with the methods"),
    (SEVERAL + "Good.name = 'bq-simd'", "'bq-simd' already"),
    (SEVERAL + "Good.name = 'a,b'", "cannot be the name"),
    (None, "no such file"),
], ids=range(7))
def test_a_file_that_cannot_serve_is_bad_input(program, text, message):
    if text is not None:
        (program.folder / "bad.py").write_text(text)
    assert message in program("backends", "--plugin", "bad.py", status=2).stderr


def test_a_python_that_is_missing_is_named(program, superlu):
    done = program("backends", *superlu, status=2, env={"BQBENCH_PYTHON": "no-python"})
    assert "no-python" in done.stderr and "BQBENCH_PYTHON" in done.stderr


def test_the_program_links_to_no_python(program):
    assert "python" not in subprocess.check_output(["ldd", program.path], text=True).replace(
        os.path.dirname(os.path.dirname(program.path)), "")


def test_an_endless_backend_is_stopped_by_the_timeout(program):
    (program.folder / "slow.py").write_text(
        SEVERAL + "class Endless(_Dense):\n def solve(self, b):\n  while True: pass")
    [record] = program.records("--plugin", "slow.py", "--backend", "Endless", "--block", "2x3",
                               "--timeout", 2, status=1)
    assert "hung" in record["reason"]


def test_rows_are_flat_and_pandas_takes_them(program):
    records = program.records("--backend", "bq-serial,bq-simd", "--block", "2x3", "--fanout",
                              "2x2x2")
    packed = program.folder / "out.json.gz"
    packed.write_bytes(gzip.compress((program.folder / "out.json").read_text().encode("utf-16")))
    skipped, timed = rows = bqbench.read_results(packed)
    assert skipped["status"] == "skipped" and "peak_rss_bytes" not in skipped
    assert (timed["instance_block"], timed["instance_fanout"]) == ("2x3", "2x2x2")
    assert timed["seconds_solve"] == statistics.median(records[1]["seconds"]["solve"])
    assert timed["context_cpu"] == program.results()["context"]["cpu"]
    assert list(bqbench.read_results(packed, samples=True)[1]["seconds_solve"]) == (
        records[1]["seconds"]["solve"])
    frame = pytest.importorskip("pandas").DataFrame(rows)
    assert frame.groupby("instance_block")["seconds_solve"].mean()["2x3"] == timed["seconds_solve"]


def test_every_stored_result_becomes_a_row_of_scalars(source):
    for folder in [source / "results/reference", *(source / "tests/released").iterdir()]:
        files = [json.loads(file.read_text()) for file in folder.glob("*.json")]
        rows = bqbench.read_results(folder)
        assert sum(row["kind"] == "record" for row in rows) == sum(
            len(file.get("records", [])) for file in files) > 0
        assert {type(value) for row in rows for value in row.values()} <= {
            str, int, float, bool, type(None)}


def test_a_broken_result_is_refused_by_the_one_reader(tmp_path):
    (tmp_path / "cut.json").write_text('{"schema_version": 1, "records": [')
    with pytest.raises(bqbench.InputError, match="cut.json"):
        bqbench.read_results(tmp_path / "cut.json")
