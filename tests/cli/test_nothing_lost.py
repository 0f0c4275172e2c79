"""Solves that are stopped early, outputs that fail, and runs that share an output."""

import csv
import json
import os
import resource
import signal
import subprocess
import time
from pathlib import Path

import pytest

SMALL = ["--block", "4x6", "--k", "5"]
OUTPUTS = ["--out", "out.json", "--solution", "x.csv"]


@pytest.fixture
def start(program, faulty, marked):
    """Starts bqbench in a process group of its own."""
    started = []

    def start_one(*words):
        started.append(subprocess.Popen(
            [program.path, *map(str, [*words, *faulty])], cwd=program.folder, text=True,
            env={**os.environ, **marked}, stdout=subprocess.PIPE, stderr=subprocess.PIPE,
            start_new_session=True))
        return started[-1]

    yield start_one
    for process in started:
        process.kill()
        process.wait()


def family(process):
    """The process and all its descendants."""
    found = [process.pid]
    for parent in found:
        for children in Path(f"/proc/{parent}/task").glob("*/children"):
            found += map(int, children.read_text().split())
    return found


def shared_files(process):
    return {line.split(maxsplit=5)[5] for member in family(process)
            for line in Path(f"/proc/{member}/maps").read_text().splitlines()
            if "/dev/shm/" in line}


def wait_for_line(process, start):
    assert any(line.strip().startswith(start) for line in process.stderr)


def wait_until_term_is_caught(process, members=slice(0, 1), count=1):
    def catches(member):
        status = Path(f"/proc/{member}/status").read_text()
        return int(status.split("SigCgt:")[1].split()[0], 16) >> (signal.SIGTERM - 1) & 1

    while sum(map(catches, family(process)[members])) < count:
        assert process.poll() is None
        time.sleep(0.002)


SENDERS = {
    "program": lambda process, number: process.send_signal(number),
    "group": lambda process, number: os.killpg(process.pid, number),
    "everyone": lambda process, number: [os.kill(member, number) for member in family(process)],
}


def result_of(program):
    return json.loads((program.folder / "out.json").read_text())


def check_best_iterate(program, shown, status):
    result = result_of(program)
    assert result["status"] == status and result["iterations"] > 0 and result["gap"] > 1e-8
    assert status in shown and "not optimal" in shown
    rows = list(csv.DictReader((program.folder / "x.csv").open()))
    assert len(rows) == result["instance"]["columns"]
    assert {row["status"] for row in rows} == {status}
    assert [float(row["value"]) for row in rows[:6]] == [
        one["value"] for one in result["first_stage"]]
    assert sorted(os.listdir(program.folder)) == ["out.json", "x.csv"]


@pytest.mark.parametrize("ranks, number, sender", [
    (1, signal.SIGINT, "group"), (1, signal.SIGTERM, "program"), (2, signal.SIGINT, "group"),
    (2, signal.SIGTERM, "program"), (3, signal.SIGTERM, "everyone")])
def test_a_signal_ends_a_solve_with_its_best_iterate(program, start, ranks, number, sender):
    solve = start("solve", *SMALL, "--backend", "slow", "--ranks", ranks, *OUTPUTS)
    wait_for_line(solve, "1 ")
    shared = shared_files(solve)
    SENDERS[sender](solve, number)
    shown = solve.communicate(timeout=60)[0]
    assert solve.returncode == 1
    check_best_iterate(program, shown, "interrupted")
    assert not any(map(os.path.exists, shared))


def test_the_result_outlives_the_reader_of_the_log(program, start):
    solve = start("solve", *SMALL, "--backend", "slow", *OUTPUTS)
    wait_for_line(solve, "1 ")
    solve.stderr.close()
    solve.send_signal(signal.SIGINT)
    shown = solve.stdout.read()
    solve.wait()
    check_best_iterate(program, shown, "interrupted")


@pytest.mark.parametrize("ranks", [1, 2])
def test_a_signal_before_the_problem_is_read(program, start, ranks):
    solve = start("solve", *SMALL, "--backend", "slow", "--ranks", ranks, *OUTPUTS)
    wait_until_term_is_caught(solve)
    os.killpg(solve.pid, signal.SIGTERM)
    assert solve.wait(60) == 1 and result_of(program)["status"] == "interrupted"


def test_sigterm_while_an_ordering_traps_it(program, start):
    solve = start("solve", *SMALL, "--backend", "slow", *OUTPUTS)
    wait_until_term_is_caught(solve)
    while len(family(solve)) < 2 or "worker" not in Path(
            f"/proc/{family(solve)[1]}/cmdline").read_text():
        time.sleep(0.002)
    wait_until_term_is_caught(solve, count=2, members=slice(None))
    os.killpg(solve.pid, signal.SIGTERM)
    assert solve.wait(60) == 1 and result_of(program)["status"] == "interrupted"


@pytest.mark.parametrize("ranks", [1, 2])
def test_a_second_signal_ends_a_solve_that_hangs(program, start, ranks):
    solve = start("solve", *SMALL, "--backend", "hangs", "--ranks", ranks, *OUTPUTS)
    time.sleep(1.5)
    shared = shared_files(solve)
    os.killpg(solve.pid, signal.SIGINT)
    wait_for_line(solve, "Stopping")
    time.sleep(0.1)
    os.killpg(solve.pid, signal.SIGINT)
    assert solve.wait(60) == 1
    assert not any(map(os.path.exists, shared))


def test_an_interrupted_sweep_leaves_no_shared_memory(start):
    sweep = start("run", *SMALL, "--backend", "hangs", "--ranks", 2, "--oversubscribe",
                  "--out", "out.json")
    deadline = time.monotonic() + 60
    while len(shared := shared_files(sweep)) < 2 and time.monotonic() < deadline:
        time.sleep(0.2)
    time.sleep(0.5)
    os.killpg(sweep.pid, signal.SIGINT)
    while any(map(os.path.exists, shared)):
        assert time.monotonic() < deadline
        time.sleep(0.05)
    assert sweep.wait() == -signal.SIGINT


@pytest.mark.parametrize("ranks", [1, 2])
def test_a_time_limit_ends_a_solve_with_its_best_iterate(program, faulty, ranks):
    words = [*SMALL, *faulty, "--backend", "slow", "--ranks", ranks, "--time-limit", 1.1]
    check_best_iterate(program, program("solve", *words, *OUTPUTS, status=1).stdout, "time_limit")


def test_resume_repeats_a_solve_only_under_wider_limits(program):
    def run(*words, status):
        done = program("run", "--solve", *SMALL, "--rounds", 1, "--resume", "--out", "out.json",
                       *words, status=status)
        return "done already" in done.stderr, program.results()["solves"][0]["status"]

    assert run("--time-limit", 1e-9, status=1) == (False, "time_limit")
    assert run("--time-limit", 1e-9, status=0) == (True, "time_limit")
    assert run("--time-limit", 100, status=0) == (False, "optimal")
    assert run("--tolerance", 1e-3, status=0) == (False, "optimal")
    assert "whole solves only" in program("run", "--time-limit", 1, status=2).stderr


def test_the_tolerance_is_met_and_saves_iterations(program):
    iterations = []
    for tolerance in (1e-2, 1e-10):
        program("solve", "--lp", "planted", "--tolerance", tolerance, "--out", "out.json")
        result = result_of(program)
        assert max(result[key] for key in ("primal_residual", "dual_residual", "gap")) <= tolerance
        assert result["objective"] == pytest.approx(result["planted_objective"], rel=10 * tolerance)
        iterations.append(result["iterations"])
    assert iterations[0] < iterations[1]
    for bad in ("0", "1", "nan"):
        assert "--tolerance" in program("solve", "--tolerance", bad, status=2).stderr


@pytest.mark.parametrize("words, room, written", [
    (["--k", 400], 20000, "out.json"), (["--k", 1], 1500, "x.csv")])
def test_a_full_disk_costs_neither_the_verdict_nor_the_other_outputs(program, words, room, written):
    done = program("solve", "--block", "8x12", *words, *OUTPUTS, "--write-mps", "x.mps", status=2,
                   preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (room, room)))
    assert "optimal" in done.stdout and os.listdir(program.folder) == [written]
    assert done.stderr.count("File too large") == 2


@pytest.mark.parametrize("command", ["run", "solve"])
def test_a_second_run_with_the_same_output_is_refused(program, start, command):
    first = start(command, *SMALL, "--backend", "hangs", "--out", "out.json")
    while len(family(first)) < 2:
        time.sleep(0.01)
    assert "another bqbench" in program(command, *SMALL, "--out", "./out.json", status=2).stderr
    first.kill()
    first.wait()
    program(command, *SMALL, "--out", "out.json")
    assert os.listdir(program.folder) == ["out.json"]
