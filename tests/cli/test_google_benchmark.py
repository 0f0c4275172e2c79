"""Google Benchmark's files of every version: nothing worse passes, and nothing unchanged fails."""

import json
import random

import pytest

STEADY = [1.0, 1.01, 0.99, 1.005, 0.995, 1.0]


def rows(time=100, name="BM", **fields):
    return [{"name": name, "run_name": name, "run_type": "iteration", "repetitions": len(STEADY),
             "repetition_index": index, "threads": 1, "iterations": 50, "real_time": time * factor,
             "time_unit": "ns", **fields} for index, factor in enumerate(STEADY)]


def old_rows(time=100, name="BM", factors=STEADY, **statistics):
    """As before version 1.5."""
    named = [(name, time * factor) for factor in factors]
    named += [(f"{name}_{suffix}", value) for suffix, value in statistics.items()]
    return [{"name": row, "iterations": 50, "real_time": value, "time_unit": "ns"}
            for row, value in named]


def text(content, **context):
    return json.dumps({"context": {"host_name": "a", "num_cpus": 2, **context},
                       "benchmarks": content})


@pytest.fixture
def check(program):
    def judge(base, new, status):
        for name, content in (("base.json", base), ("new.json", new)):
            saved = content if isinstance(content, str) else text(content)
            (program.folder / name).write_text(saved)
        return program("check", "base.json", "new.json", status=status).stdout
    return judge


def shuffled_families(first, second):
    both = rows(first, family_index=3) + rows(second, family_index=5)
    random.Random(second).shuffle(both)
    return both


@pytest.mark.parametrize("two", [
    shuffled_families,
    lambda first, second: rows(first) + rows(second),
    lambda *times: [row for t in times for row in old_rows(t, mean=t, stddev=1)],
    lambda *times: [row for t in times for row in old_rows(t, factors=[], mean=t, stddev=1)],
    lambda *times: [row for t in times for row in old_rows(t, factors=[1])],
], ids=["families", "indices", "old", "old aggregates", "old single runs"])
def test_benchmarks_of_one_name_are_kept_apart(check, two):
    assert "2 passed" in check(two(1000, 100), two(1000, 100), 0)
    lines = check(two(1000, 100), two(1000, 300), 1).splitlines()
    assert [line.split()[:2] for line in lines if "200.0% slower" in line] == [["BM", "#2"]]


@pytest.mark.parametrize("word", ["NaN", "-NaN", "Infinity", "nan", "-nan", "inf", "null"])
@pytest.mark.parametrize("place", [0, 3])
def test_an_error_that_is_not_finite_in_one_repetition(check, word, place):
    new = rows(backward_error=1e-16)
    new[place]["backward_error"] = "WORD"
    report = check(rows(backward_error=1e-16), text(new).replace('"WORD"', word), 1)
    assert "newly failed: the backward error is not finite" in report


@pytest.mark.parametrize("field", ["backward_error", "refinement"])
def test_the_same_in_a_result_of_ours(program, field):
    program.records("--block", "2x3", "--k", 2)
    content = program.results()
    content["records"][0][field] = {
        "backward_error": float("nan"),
        "refinement": {"steps": 1, "unrefined_error": float("inf")}}[field]
    (program.folder / "new.json").write_text(json.dumps(content))
    assert "not finite" in program("check", "out.json", "new.json", status=1).stdout


@pytest.mark.parametrize("counter", [
    "threads", "skipped", "error_occurred", "aggregate_name", "name", "run_name", "real_time",
    "time_unit", "repetitions", "repetition_index", "family_index", "label", "skip_message"])
def test_a_counter_may_have_the_name_of_a_field(check, counter):
    def counted(time):
        return text(rows(time, COUNTER=4.0)).replace("COUNTER", counter)
    assert "1 passed" in check(counted(100), counted(100.1), 0)
    assert "1 regressed, 0 undecided, 0 passed" in check(counted(100), counted(150), 1)


def test_old_aggregates_are_no_benchmarks(check):
    def run(deviation):
        return (old_rows(mean=100, median=100, stddev=deviation, max=100 + 99 * deviation)
                + old_rows(name="running_mean", factors=[1])
                + [{"name": "BM_BigO", "big_o": "N"}, {"name": "BM_RMS", "rms": deviation}])
    report = check(run(1), run(9), 0)
    assert "2 passed, 0 not compared" in report and "running_mean" in report
    assert "1 passed" in check(old_rows(mean=100, stddev=1), rows(100.1), 0)


def test_threads_are_timed_otherwise_from_version_1_9(check):
    def run(time, **version):
        return text(rows(time, "BM/threads:4", threads=4) + rows(), **version)
    for old in ({}, {"library_version": "v1.8.5"}):
        report = check(run(100, **old), run(400, library_version="v1.9.1"), 3)
        assert "1 undecided, 1 passed" in report and "before version 1.9" in report
    check(run(100, library_version="v1.9.0"), run(400, library_version="v1.10.2"), 1)
    check(run(100), run(400, library_version="v1.8.5"), 1)


def test_plot_does_not_call_a_skipped_benchmark_failed(program):
    skipped = rows(0, "GPU", skipped=True, skip_message="none here")
    (program.folder / "new.json").write_text(text(rows() + skipped))
    done = program("plot", "new.json")
    assert "BM" in done.stdout and "failed" not in done.stdout and "GPU was skipped" in done.stderr
