"""`bqbench check --exact`, and the counts that it judges."""

import copy
import json
import shlex
import shutil
import subprocess
import sys
from xml.etree import ElementTree

import pytest

TINY = {"backend": "bq-serial", "block": "2x3", "k": 2}
SIMULATED = {"backend": "bq-mpi", "block": "2x3", "k": 4, "simulate": "modern", "ranks": 4}
SOLVE = {"solve": True, "block": "2x3", "k": 2}


@pytest.fixture
def against(program):
    """Checks these sweeps against our program behind a line of shell, and gives the report."""
    def judge(sweeps, *words, before="", **options):
        old = program.folder / "old bqbench"
        old.write_text(f'#!/bin/sh\n{before}\nexec {shlex.quote(program.path)} "$@"\n')
        old.chmod(0o755)
        (program.folder / "spec.json").write_text(json.dumps({"repetitions": 1, "sweeps": sweeps}))
        done = program("check", "--against", old, "spec.json", "--exact", "--json", "check.json",
                       *words, **options)
        return done.stdout, json.loads((program.folder / "check.json").read_text())["cases"]
    return judge


@pytest.fixture
def no_valgrind(tmp_path):
    return {"PATH": str(tmp_path / "nowhere")}


@pytest.mark.skipif(not shutil.which("valgrind"), reason="Valgrind is missing")
def test_extra_work_in_a_plug_in_is_counted_and_named(program, build, against):
    spins = 1000
    text, (steady, plugged) = against(
        [{**TINY, "backend": "bq-serial,plugged"}], "--markdown", "check.md", "--junit", "junit",
        "--plugin", build / "lib/libtest_check_plugin.so",
        before=f"export PLUGGED_SPINS={spins}", env={"PLUGGED_SPINS": str(3 * spins)}, status=1)
    assert steady["verdict"] == "pass"
    assert [count["verdict"] for count in plugged["counts"].values()] == [
        "regression" if name.startswith("factorize") else "pass" for name in plugged["counts"]]
    factorize = plugged["counts"]["factorize instructions"]
    spin = factorize["functions"][0]
    added = spin["new"] - spin["old"]
    assert spin["name"] == "spin" and spin["new"] == pytest.approx(3 * spin["old"], rel=0.02)
    assert factorize["new"] - factorize["old"] == pytest.approx(added, abs=100)

    assert "spin" in text and "| spin |" in (program.folder / "check.md").read_text()
    failed = ElementTree.parse(program.folder / "junit").find("testsuite/testcase[failure]")
    properties = {one.get("name"): float(one.get("value")) for one in failed.iter("property")}
    assert (properties["ranks"], properties["new factorize instructions"]) == (1, factorize["new"])


@pytest.mark.usefixtures("simulator")
def test_without_valgrind_the_rest_is_judged(against, no_valgrind):
    text, (lone, simulated, solve) = against([TINY, SIMULATED, SOLVE], env=no_valgrind)
    assert "note: Valgrind is missing (Debian package: valgrind)" in text
    assert [one["verdict"] for one in (lone, simulated, solve)] == ["uncompared", "pass", "pass"]
    assert simulated["ranks"] == 4 and len(simulated["counts"]) == 5
    assert solve["answer"]["new"]["status"] == "optimal"
    assert {count["ratio"] for one in (simulated, solve) for count in one["counts"].values()} == {1}


@pytest.mark.usefixtures("simulator")
def test_a_build_that_lacks_a_measure_says_so(against, no_valgrind):
    refusal = """case "$*" in *--clock*) echo "unknown option '--clock'" >&2; exit 2; esac"""
    text, _ = against([SIMULATED, SOLVE], before=refusal, env=no_valgrind)
    assert "uncompared: new: that build has no --clock" in text and "1 passed" in text


def test_times_stand_beside_the_counts(against, no_valgrind):
    text, (solve,) = against([SOLVE], "--timed", "--budget", "1e-3", env=no_valgrind, status=3)
    assert list(solve["phases"]) == ["whole solve"]
    assert solve["counts"]["iterations"]["verdict"] == "pass"
    assert "1% for counts and 5% for times" in text


def test_a_run_that_valgrind_cannot_count_keeps_its_times(program, tmp_path):
    broken = tmp_path / "valgrind"
    broken.write_text('#!/bin/sh\n[ "$1" = --version ] || { echo no such tool >&2; exit 1; }\n')
    broken.chmod(0o755)
    records = program.records("--block", "2x3", "--k", "2,3", "--instructions",
                              env={"PATH": str(tmp_path)})
    assert [(r["status"], "no such tool" in r["uncounted"]) for r in records] == [("ok", True)] * 2


@pytest.mark.usefixtures("simulator")
def test_traffic_grows_as_recursive_doubling_does(program):
    two, eight = (record["traffic"] for record in program.records(
        "--block", "2x3", "--k", "8", "--simulate", "modern", "--ranks", "2,8"))
    # Each of two sums takes log2(NP) exchanges; agreeing on a breakdown takes one collective.
    assert (two["most_messages"], eight["most_messages"]) == (2 * 1 + 1, 2 * 3 + 1)
    assert (eight["messages"], eight["bytes"]) == (8 * 7, 8 * eight["most_bytes"])


def profile(total):
    return {"total": total, "functions": {"steady": 500, "<hot>": total - 500}}


def saved_results():
    case = {"backend": "bq-mpi", "ranks": 1, "mode": "measured", "status": "ok",
            "instance": {"block": [2, 3], "fanout": [4]},
            "seconds": {"analyze": [1], "factorize": [1], "solve": [1]}}
    return {
        "schema_version": 1, "context": {"cpu": "A"},
        "records": [
            {**case, "instructions": {"analyze": profile(1000), "factorize": profile(10**6),
                                      "solve": profile(10**5)}},
            {**copy.deepcopy(case), "ranks": 256, "mode": "simulated", "clock": "counted",
             "traffic": {"messages": 900, "bytes": 8e5, "most_messages": 9, "most_bytes": 4e3}}],
        "solves": [{**case, "backend": "auto", "status": "optimal", "objective": -20.0,
                    "iterations": 12, "factorizations": 13, "choice": "as it saw fit",
                    "seconds": {"solve": 1}}]}


@pytest.mark.parametrize("place, change, words, status, text", [
    ("records 0 instructions", {"factorize": profile(1009000)}, "--exact", 0, "3 passed"),
    ("records 0 instructions", {"factorize": profile(1020000)}, "--exact", 1, "+2.00%"),
    ("records 0 instructions", {"factorize": profile(1020000)}, "--exact --threshold 3", 0, "3%"),
    ("records 0 instructions", {"factorize": profile(1020000)}, "", 0, "3 passed"),
    ("records 0 instructions", {"analyze": profile(1100)}, "--exact", 0, "+10.0%"),
    ("records 0 instructions", {"solve": {}}, "--exact", 2, "'instructions.solve.total' is miss"),
    ("records 0", {"instructions": None, "uncounted": "why"}, "--exact", 3, "counted: why"),
    ("records 0 seconds", {"factorize": [9]}, "--exact", 0, "3 passed"),
    ("records 0 seconds", {"factorize": [9]}, "--exact --timed", 1, "slower"),
    ("records 1 seconds", {"solve": [1.04]}, "--exact", 1, "simulated time grew by 2.0%"),
    ("records 1 traffic", {"messages": 1800}, "--exact", 1, "messages grew by 100.0%"),
    ("records 1 traffic", {"messages": 510, "most_messages": 255}, "--exact", 1, "most messages g"),
    ("solves 0", {"iterations": 13}, "", 1, "iterations grew"),
    ("solves 0", {"iterations": 13}, "--count-threshold 10", 0, "3 passed"),
    ("solves 0", {"iterations": 13, "context": {"cpu": "B"}}, "", 3, "cpu differs"),
    ("solves 0", {"iterations": 9, "objective": -20.000001}, "", 0, "-25.0%"),
    ("solves 0", {"factorizations": 14}, "", 1, "factorizations grew"),
    ("solves 0", {"objective": -20.001}, "", 1, "objective changed from -20 to -20.001"),
    ("solves 0", {"objective": None}, "", 1, "objective changed"),
    ("solves 0", {"status": "infeasible"}, "", 1, "status changed from optimal to infeasible"),
    ("solves 0", {"status": "iteration_limit"}, "", 1, "newly failed: iteration_limit"),
    ("solves 0", {"backend": "bq-sparse"}, "", 0, "3 passed"),
    ("solves 0", {"backend": "bq-sparse", "choice": None}, "", 1, "lost"),
    ("context", {}, "--exact --alpha 0.1", 2, "add --timed"),
])
def test_saved_counts(program, place, change, words, status, text):
    (program.folder / "base.json").write_text(json.dumps(saved_results()))
    part = changed = saved_results()
    for step in place.split():
        part = part[int(step) if step.isdigit() else step]
    part.update(change)
    (program.folder / "new.json").write_text(json.dumps(changed))
    done = program("check", "base.json", "new.json", *words.split(), status=status)
    assert text in done.stdout + done.stderr


def test_a_released_solve_is_compared(program, source):
    file = source / "tests/released/9bd539c/solve.json"
    assert "1 passed" in program("check", file, file).stdout


def test_the_faults_of_the_calibration_still_apply(source):
    subprocess.run([sys.executable, "-B", "-c",
                    "from gate_builds import FAULTS; [patch.applied() for patch in FAULTS]"],
                   cwd=source / "experiments/studies", check=True)
