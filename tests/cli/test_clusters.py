"""Ranks from a launcher, and ranks on a simulated cluster."""

import json
import platform
import shlex

import pytest

SMALL = ["--block", "4x6", "--kk", 3, "--k", 5]

PLATFORM = """<?xml version="1.0"?>
<!DOCTYPE platform SYSTEM "https://simgrid.org/simgrid.dtd">
<platform version="4.1">
  <cluster id="c" prefix="n" suffix="" radical="0-3" speed="1000Tf" bw="1TBps" lat="{}"/>
</platform>
"""


def test_under_a_launcher_the_given_ranks_are_used_and_jobs_merge(program, mpiexec):
    for ranks in (2, 3):
        done = program(
            "run",
            *SMALL,
            "--ranks",
            "1,8",
            "--out",
            f"np{ranks}.json",
            before=[*mpiexec, "-n", str(ranks)],
        )
        assert done.stdout.count("bq-mpi NP=") == 1
    other = program.results("np3.json")
    other["context"]["cpu"] = "another"
    (program.folder / "np3.json").write_text(json.dumps(other))

    program("merge", "np2.json", "np3.json", "--out", "out.json")
    two, three = program.results()["records"]
    assert [(r["ranks"], r["status"]) for r in (two, three)] == [(2, "ok"), (3, "ok")]
    assert "context" not in two and three["context"]["cpu"] == "another"


def test_bad_input_under_a_launcher_ends_all_ranks(program, mpiexec):
    done = program("run", "--block", "9x2", before=[*mpiexec, "-n", "2"], status=2)
    assert done.stderr.count("more rows than columns") == 1


def test_a_launcher_template_gets_the_ranks_and_the_host_file(program, mpiexec):
    (program.folder / "my hosts").write_text("localhost slots=3\n")
    template = shlex.join(mpiexec) + " --hostfile {hostfile} -n {ranks}"
    (record,) = program.records(
        *SMALL, "--ranks", 3, "--launcher", template, "--hostfile", "my hosts"
    )
    assert record["status"] == "ok" and record["received_bytes"] > 0


def test_a_host_file_from_windows_reaches_the_launcher_as_plain_text(program):
    (program.folder / "hosts").write_bytes("localhost slots=1\r\n".encode("utf-16"))
    template = """sh -c 'cp "$0" seen && shift && exec "$@"' {hostfile} {ranks}"""
    program.records(*SMALL, "--launcher", template, "--hostfile", "hosts")
    assert (program.folder / "seen").read_bytes() == b"localhost slots=1\n"


def test_a_bad_launcher_gives_one_error_before_the_sweep(program):
    done = program("run", *SMALL, "--ranks", "1,2,3", "--launcher", "env N={ranks}", status=2)
    assert done.stderr.count("1 ranks, not 2") == 1 and not list(program.folder.rglob("*.json"))


def test_a_host_file_binds_ranks_and_every_rank_has_the_blas_settings(program, local_mpi):
    (program.folder / "hosts").write_text("localhost slots=2\n")
    (record,) = program.records(*SMALL, "--ranks", 2, "--hostfile", "hosts", env=local_mpi)
    cpus = [seat["cpus"] for seat in record["seats"]]
    assert len(cpus) == 2 and (record["mode"] == "oversubscribed" or cpus[0] != cpus[1])


@pytest.mark.parametrize("hosts", ["localhost slots=1\n",
                                   "# one\n\nlocalhost\tslots = 1 # slots=9\n"])
def test_ranks_above_a_host_files_slots_are_skipped_or_run_as_asked(program, local_mpi, hosts):
    (program.folder / "hosts").write_text(hosts)
    strict = {name: value for name, value in local_mpi.items() if "rmaps" not in name}
    words = [*SMALL, "--ranks", "1,3", "--hostfile", "hosts"]
    one, three = program.records(*words, env=strict)
    assert one["status"] == "ok" and "the 1 slots of the host file" in three["reason"]
    assert program.records(*words, "--oversubscribe", env=strict)[1]["status"] == "ok"


@pytest.mark.skipif(platform.machine() != "x86_64", reason="names a kernel of x86-64")
def test_the_blas_kernel_passes_a_launcher_that_forwards_nothing(program, mpiexec):
    template = shlex.join(mpiexec) + " -n {ranks} env -u OPENBLAS_CORETYPE"
    (record,) = program.records(*SMALL, "--ranks", 2, "--launcher", template,
                                env={"OPENBLAS_CORETYPE": "Nehalem"})
    assert [seat["blas_kernel"] for seat in record["seats"]] == ["Nehalem"] * 2


def test_a_long_reply_survives_tagged_output(program, mpiexec):
    template = shlex.join(mpiexec) + " --tag-output -n {ranks}"
    program("run", *SMALL, "--ranks", 2, "--launcher", template, "--repetitions", 400,
            "--rounds", 1, "--out", "out.json")
    assert len(program.results()["records"][0]["seconds"]["solve"]) == 400


def test_waiting_in_a_queue_is_no_hang(program):
    queue = 'sh -c \'echo job 7 queued >&2; sleep 3; exec "$@"\' {ranks}'
    done = program("run", *SMALL, "--launcher", queue, "--timeout", 2, "--rounds", 1)
    assert "job 7 queued" in done.stderr


@pytest.mark.parametrize("env", [
    {"PMIX_RANK": "0"},
    {"PMIX_RANK": "0", "PMIX_NAMESPACE": "slurm.pmix.7.0", "SLURM_STEP_NUM_TASKS": "2",
     "SLURM_PTY_PORT": "1", "SLURM_JOBID": "7", "SLURM_STEP_ID": "0", "SLURM_NODELIST": "n"},
])
def test_a_shell_with_a_launchers_variables_starts_its_own_ranks(program, env):
    assert "bqbench" in program("--version", env=env).stdout
    records = program.records(*SMALL, "--backend", "scalapack", "--ranks", "1,2",
                              "--oversubscribe", env=env)
    assert [(r["ranks"], r["status"]) for r in records] == [(1, "ok"), (2, "ok")]
    assert "false 1" in program("run", "--launcher", "false {ranks}", env=env, status=2).stderr


def test_a_command_without_ranks_runs_once_under_a_launcher(program, mpiexec):
    assert program("backends", before=[*mpiexec, "-n", "2"]).stdout == program("backends").stdout


def test_resume_repeats_what_another_machine_measured_unless_it_cannot(program):
    program.records(*SMALL)
    content = program.results()
    content["context"]["cpu"] = "the login node's"
    (program.folder / "out.json").write_text(json.dumps(content))
    (kept,) = program.records(*SMALL, "--resume", "--time-budget", 1e-9)
    assert (kept["status"], kept["context"]["cpu"]) == ("ok", "the login node's")
    (again,) = program.records(*SMALL, "--resume")
    assert "context" not in again and again["seconds"] != kept["seconds"]


def test_a_very_deep_tree_reaches_the_worker(program):
    (record,) = program.records("--backend", "bq-simd", "--block", "1x2",
                                "--fanout", "x".join("1" * 39999))
    assert (record["status"], record["instance"]["stages"]) == ("ok", 40000)


@pytest.mark.usefixtures("simulator")
def test_simulated_ranks_give_verified_answers_with_the_platforms_parameters(program):
    records = program.records(
        *SMALL,
        "--backend",
        "bq-mpi,bq-simd,bq-qr,scalapack",
        "--ranks",
        "7,65",
        "--simulate",
        "gescher",
    )
    assert {r["mode"] for r in records} == {"simulated"}
    assert [r["status"] for r in records] == ["ok", "skipped"] * 3 + ["skipped"] * 2
    assert all(r["backward_error"] <= 1e-13 for r in records if r["status"] == "ok")
    parameters = {p["name"]: p for p in records[0]["platform"]["parameters"]}
    assert [parameters[name]["value"] for name in ("nodes", "cores per node", "core speed")] == [
        16,
        4,
        7e8,
    ]
    assert "assumption" in parameters["network latency"]["source"]


@pytest.mark.usefixtures("simulator")
def test_simulated_time_is_the_users_network(program):
    (program.folder / "my net.xml").write_text(PLATFORM.format("0.5s"), encoding="utf-16")
    (record,) = program.records(
        "--block", "2x3", "--k", 4, "--ranks", 4, "--simulate", "my net.xml"
    )
    # The solve's one sum over four ranks is two exchanges, each over two links.
    assert record["seconds"]["solve"] == pytest.approx([2, 2], rel=0.01)


@pytest.mark.usefixtures("simulator")
def test_a_broken_platform_is_bad_input(program):
    (program.folder / "net.xml").write_text(PLATFORM.format("1us")[:-30])
    assert "net.xml" in program("run", "--simulate", "net.xml", status=2).stderr
    assert "did you mean 'gescher'" in program("run", "--simulate", "gesher", status=2).stderr


@pytest.mark.usefixtures("simulator")
def test_what_a_rank_receives_grows_with_the_logarithm_of_the_ranks(program):
    few, many = program.records(
        "--block", "2x3", "--k", 256, "--ranks", "4,256", "--simulate", "modern"
    )
    assert many["received_bytes"] == few["received_bytes"] * 8 / 2


@pytest.mark.usefixtures("simulator")
def test_platforms_of_one_name_are_not_taken_for_each_other(program):
    words = ["--block", "2x3", "--k", 4, "--ranks", 2, "--resume", "--simulate", "gescher.xml"]
    for seconds in (1, 3):
        (program.folder / "gescher.xml").write_text(PLATFORM.format(f"{seconds}s"))
        (record,) = program.records(*words)
        assert record["seconds"]["solve"][0] == pytest.approx(2 * seconds, rel=0.01)
    assert "rename" in program("run", "--simulate", "gescher,gescher.xml", status=2).stderr
