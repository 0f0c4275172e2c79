"""Sweeps from flags and specs, and what their records hold."""

import json
import os
import re
import shutil

import numpy as np
import pytest
import scipy.io

SMALL = ["--block", "4x6", "--kk", 3, "--k", 5]


def test_a_sweep_is_the_product_of_its_lists(program):
    done = program(
        "run",
        "--backend",
        "bq-serial,bq-mpi",
        "--block",
        "4x6",
        "--k",
        "2:6:4",
        "--ranks",
        "1,2",
        "--oversubscribe",
        "--repetitions",
        5,
        "--rounds",
        2,
        "--out",
        "out.json",
    )
    content = program.results()
    cases = {(r["backend"], r["ranks"], *r["instance"]["fanout"]): r for r in content["records"]}
    assert len(cases) == 8
    assert "one rank only" in cases["bq-serial", 2, 6]["reason"]
    record = cases["bq-mpi", 2, 6]
    assert (record["instance"]["rows"], record["instance"]["columns"]) == (28, 42)
    assert [len(record["seconds"][phase]) for phase in ("analyze", "factorize", "solve")] == [
        2,
        5,
        5,
    ]
    assert record["rounds"] == [3, 2]
    assert 0 < record["backward_error"] <= 1e-13
    assert min(record["breakdown"]["communication"]) > 0
    assert max(cases["bq-mpi", 1, 6]["breakdown"]["communication"]) == 0
    assert content["context"]["blas_threads"] == 1
    assert content["context"]["commit"] in program("--version").stdout
    assert "left" in done.stderr and "bq-mpi NP=2 4x6 6" in done.stdout


def test_the_breakdown_adds_up_to_the_time(program):
    (record,) = program.records(*SMALL)
    parts = np.sum(list(record["breakdown"].values()), axis=0)
    assert parts == pytest.approx(
        np.add(record["seconds"]["factorize"], record["seconds"]["solve"])
    )


def test_flops_follow_the_formula(program):
    (record,) = program.records("--block", "3x5", "--k", 7)
    leaf = 9 * 5 + 27 / 3 + 9 * 5 + 3 * 25
    root = 9 * 5 + 27 / 3 + 125 / 3 + 25 * 3
    assert record["flops"] == pytest.approx(7 * leaf + root)


def read_system(folder):
    a, d, b, dy = (scipy.io.mmread(folder / f"{name}.mtx") for name in ("A", "d", "b", "dy"))
    return a.toarray() @ np.diag(d.ravel()) @ a.toarray().T, b.ravel(), dy.ravel()


def test_a_dump_is_solved_by_its_dy_on_any_ranks_and_reads_back(program):
    program.records(*SMALL, "--dump", "one")
    program.records(*SMALL, "--dump", "five", "--ranks", 5, "--oversubscribe", "--split", "inner")
    program.records("--instance", "five", "--backend", "scalapack", "--dump", "again")
    for name in ("one", "five", "again"):
        matrix, b, dy = read_system(program.folder / name)
        assert dy == pytest.approx(np.linalg.solve(matrix, b), rel=1e-8)
        for file in ("A.mtx", "d.mtx", "b.mtx", "tree.json"):
            assert (program.folder / name / file).read_text() == (
                program.folder / "one" / file
            ).read_text()


def test_a_real_iterate_breaks_the_papers_method_but_not_the_square_root_form(program):
    paper, qr = program.records(
        "--backend", "bq-serial,bq-qr", "--fanout", "4x8", "--mu", "1e-10", status=1
    )
    assert paper["status"] == "failed"
    assert qr["instance"]["d_ratio"] > 1e18 and qr["backward_error"] <= 1e-14


def test_an_smps_problem_can_be_timed_and_solved(program, source):
    grain = source / "generators/smps/example/grain"
    (record,) = program.records("--smps", grain, "--backend", "bq-sparse")
    assert (record["status"], record["instance"]["name"]) == ("ok", "grain.sto")
    program.records("--smps", grain, "--solve")
    assert program.results()["solves"][0]["objective"] == pytest.approx(165)


def test_ranks_above_the_cores_are_skipped_unless_asked_for(program):
    one_core = {"preexec_fn": lambda: os.sched_setaffinity(0, [min(os.sched_getaffinity(0))])}
    (skipped,) = program.records(*SMALL, "--ranks", 2, **one_core)
    assert skipped["status"] == "skipped" and "cores" in skipped["reason"]
    (record,) = program.records(*SMALL, "--ranks", 2, "--oversubscribe", **one_core)
    assert (record["status"], record["mode"]) == ("ok", "oversubscribed")


@pytest.mark.parametrize(
    "words, cause",
    [
        (["--k", 1000000000], "memory"),
        (["--k", 99, "--memory-budget", "100K"], "memory"),
        (["--backend", "scalapack", "--k", 400, "--time-budget", 0.01], "time"),
    ],
)
def test_a_case_past_its_budget_is_skipped_with_the_estimate(program, words, cause):
    (record,) = program.records(*words)
    assert record["status"] == "skipped" and f"estimated {cause}" in record["reason"]
    assert record["estimate"]["bytes"] > 1e5


def test_weak_scaling_grows_the_tree_with_the_ranks(program):
    records = program.records(*SMALL, "--weak", "--ranks", "1,2", "--oversubscribe")
    assert [record["instance"]["fanout"] for record in records] == [[3, 5], [6, 5]]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_spec_holds_sweeps_and_flags_override_it(program, encoding):
    spec = {
        "Block": [2, 3],
        "repetitions": 4,
        "quick": {"repetitions": 1},
        "sweeps": [{"k": [2, 3.0]}, {"fanout": [[2, 2]], "quick": False}],
    }
    text = json.dumps(spec, indent=1).replace("\n", "\r\n")
    (program.folder / "my.json").write_bytes(text.encode(encoding))

    def run(*words):
        program("run", "my.json", *words, "--out", "out.json")
        return [
            (r["instance"]["fanout"], len(r["seconds"]["solve"]))
            for r in program.results()["records"]
        ]

    assert run() == [([2], 4), ([3], 4), ([2, 2], 4)]
    assert run("--quick") == [([2], 1), ([3], 1)]
    assert run("--k", 9, "--repetitions", 2) == [([9], 2)]


def test_every_command_has_help_with_an_example(program):
    listing = program("--help").stdout.split("Subcommands:")[1].split("Example")[0]
    commands = re.findall(r"^  ([a-z]+) ", listing, re.MULTILINE)
    assert {"reproduce", "run", "compare", "plot", "solve", "backends"} <= set(commands)
    for command in commands:
        assert f"bqbench {command}" in program(command, "--help").stdout.split("Example")[1]


def test_conformance_passes_a_good_backend_and_fails_a_wrong_one(program, faulty):
    assert " 0 failed" in program("conformance", "--backend", "bq-mpi", "--ranks", 2).stdout
    done = program("conformance", *faulty, "--backend", "wrong", "--ranks", 1, status=1)
    assert "backward error" in done.stdout


def test_google_benchmark_reports_flops_and_verifies(program, build):
    program.path = str(build / "bin/bqbench-micro")
    done = program(
        "--benchmark_filter=bq-serial.*4x8|paper_kernel.*m:8",
        "--benchmark_min_time=0.001",
        "--benchmark_format=json",
    )
    runs = json.loads(done.stdout)["benchmarks"]
    assert len(runs) == 5 and all(run["flops"] > 0 for run in runs)
    assert [run["backward_error"] < 1e-13 for run in runs if "bq-serial" in run["name"]] == [
        True
    ] * 2


def test_a_dump_is_written_on_resume_too(program):
    program.records(*SMALL)
    program.records(*SMALL, "--resume", "--dump", "folder")
    assert (program.folder / "folder/dy.mtx").exists()


def test_seeds_of_an_lp_on_a_folder_are_separate_cases(program):
    program.records(*SMALL, "--dump", "folder")
    records = program.records("--instance", "folder", "--mu", "1e-2", "--seed", "1,2")
    assert [record["instance"]["seed"] for record in records] == [1, 2]


def test_paths_in_a_spec_are_relative_to_it(program, source):
    folder = shutil.copytree(source / "generators/smps/example", program.folder / "sub")
    spec = {"smps": "grain.cor, grain.tim, grain.sto", "backend": "bq-sparse"}
    (folder / "my.json").write_text(json.dumps(spec))
    assert [record["status"] for record in program.records("sub/my.json")] == ["ok"]


def test_resume_tells_what_auto_chose_from_what_was_named(program):
    words = ["run", "--model", "grid", "--k", 2, "--hours", 2, "--solve", "--resume"]
    words += ["--out", "out.json"]
    program(*words, "--backend", "bq-sparse")
    assert "done already" not in program(*words).stderr
    assert "1 of 1 cases are done already" in program(*words).stderr


def test_merge_keeps_an_optimal_solve_over_a_dead_workers(program):
    program("run", *SMALL, "--solve", "--out", "a.json")
    dead = ["--launcher", "sh -c 'mkdir tried && exec \"$@\"' {ranks}", "--out", "b.json"]
    assert "failed: the worker exited" in program("run", *SMALL, "--solve", *dead, status=1).stdout
    assert program.results("b.json")["solves"][0]["status"] == "failed"
    program("merge", "a.json", "b.json", "--out", "out.json")
    assert [solve["status"] for solve in program.results()["solves"]] == ["optimal"]


def test_merge_reads_a_whole_number_with_a_point_as_the_same(program):
    program.records(*SMALL)
    text = (program.folder / "out.json").read_text()
    (program.folder / "b.json").write_text(text.replace('"ranks":1', '"ranks":1.0'))
    program("merge", "out.json", "b.json", "--out", "out.json")
    assert len(program.results()["records"]) == 1
