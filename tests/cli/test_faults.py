"""Workers that die or hang, sweeps that are killed, and disks that fill."""

import os
import random
import resource
import shlex
import subprocess
import time

import pytest

SMALL = ["--block", "4x6", "--k", 5]


@pytest.mark.parametrize("ranks", [1, 2])
@pytest.mark.parametrize(
    "backend, cause",
    [("wrong", "backward error"), ("killed", "signal 9"), ("throws", "a fault on one rank")],
)
def test_a_fault_gives_a_failed_record_and_the_sweep_goes_on(
    program, faulty, marked, backend, cause, ranks
):
    failed, good = program.records(
        *faulty,
        *SMALL,
        "--backend",
        f"{backend},bq-mpi",
        "--ranks",
        ranks,
        "--oversubscribe",
        status=1,
        env=marked,
    )
    assert failed["status"] == "failed" and cause in failed["reason"]
    assert good["status"] == "ok"


def test_a_ranks_error_shows_behind_a_wordy_launcher(program, faulty, mpiexec):
    launcher = f"sh -c 'seq 1000 >&2; exec \"$@\"' sh {shlex.join(mpiexec)} -n {{ranks}}"
    (failed,) = program.records(
        *faulty, *SMALL, "--backend", "throws", "--ranks", 2, "--launcher", launcher, status=1
    )
    assert "a fault on one rank" in failed["reason"]


def test_a_hung_worker_is_stopped(program, faulty, marked):
    records = program.records(
        *faulty,
        *SMALL,
        "--backend",
        "hangs",
        "--ranks",
        "1,2",
        "--oversubscribe",
        "--timeout",
        1,
        status=1,
        env=marked,
    )
    assert ["hung" in record["reason"] for record in records] == [True, True]


def test_resume_keeps_good_records_and_retries_failures(program, faulty):
    words = [*faulty, *SMALL, "--backend", "bq-mpi,killed", "--resume"]
    good, _ = program.records(*words, status=1)
    kept, retried = program.records(*words, env={"FAULTY_CURED": "1"})
    assert kept == good and retried["status"] == "ok"


def test_a_sweep_killed_at_ten_random_moments_resumes_to_the_same_records(program, marked):
    words = [
        "run",
        "--block",
        "4x6",
        "--k",
        "1:12",
        "--ranks",
        "1,2",
        "--oversubscribe",
        "--rounds",
        "1",
        "--resume",
        "--out",
        "out.json",
    ]
    moments = random.Random(1)
    saved = []
    for _ in range(10):
        sweep = subprocess.Popen(
            [program.path, *words],
            cwd=program.folder,
            env={**os.environ, **marked},
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
        )
        time.sleep(moments.uniform(0.05, 0.5))
        sweep.kill()
        sweep.wait()
        if (program.folder / "out.json").exists():
            records = program.results()["records"]
            assert records[: len(saved)] == saved
            saved = records
    program(*words, env=marked)
    records = program.results()["records"]
    assert records[: len(saved)] == saved
    assert [(*r["instance"]["fanout"], r["ranks"], r["status"]) for r in records] == [
        (k, ranks, "ok") for k in range(1, 13) for ranks in (1, 2)
    ]


def test_a_full_disk_gives_an_error_and_keeps_the_finished_records(program, marked):
    def limit_file_size():
        resource.setrlimit(resource.RLIMIT_FSIZE, (6000, 6000))

    done = program(
        "run",
        "--block",
        "2x3",
        "--k",
        "1:20",
        "--rounds",
        1,
        "--out",
        "out.json",
        status=2,
        env=marked,
        preexec_fn=limit_file_size,
    )
    assert "cannot write out.json: File too large" in done.stderr
    assert 0 < len(program.results()["records"]) < 20
    assert os.listdir(program.folder) == ["out.json"]
