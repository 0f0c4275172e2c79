"""The cluster commands of the manual, on real slurmctld and three slurmd. `./run try slurm` runs
this as root, with a network of its own that has loopback alone."""

import json
import os
import pty
import re
import shlex
import shutil
import socket
import subprocess
import time

import pytest

SMALL = ["--block", "4x6", "--kk", "3", "--k", "5", "--repetitions", "2", "--rounds", "1"]
QUICK = ["--quick", "--backend", "bq-mpi"]
NODES = ("n1", "n2", "smt")
CONFIGURATION = """
ClusterName=test
SlurmctldHost=localhost(127.0.0.1)
SlurmUser=root
AuthInfo=socket={home}/munge.socket
StateSaveLocation={home}
SlurmdSpoolDir={home}/%n
TmpFS={home}/tmp-%n
SlurmctldPidFile={home}/controller.pid
SlurmdPidFile={home}/%n.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/affinity
SlurmdParameters=config_overrides
SelectType=select/cons_tres
SelectTypeParameters=CR_Core
SchedulerParameters=batch_sched_delay=0,sched_interval=1
ReturnToService=2
NodeName=n1 NodeHostname=localhost NodeAddr=127.0.0.1 Port=17001 Sockets=1 CoresPerSocket=2
NodeName=n2 NodeHostname=localhost NodeAddr=127.0.0.1 Port=17002 Sockets=1 CoresPerSocket=2
NodeName=smt NodeHostname=localhost NodeAddr=127.0.0.1 Port=17003 CoresPerSocket=2 ThreadsPerCore=2
PartitionName=all Nodes=n1,n2 Default=YES
PartitionName=threads Nodes=smt
"""


def output(*words):
    return subprocess.run(words, capture_output=True, text=True, timeout=60).stdout


def wait_until(holds):
    deadline = time.monotonic() + 120
    while not holds():
        assert time.monotonic() < deadline
        time.sleep(0.1)


@pytest.fixture(scope="module", autouse=True)
def cluster(tmp_path_factory):
    if [name for _, name in socket.if_nameindex()] != ["lo"]:
        pytest.skip("Slurm listens on every interface; use ./run try slurm")
    home = tmp_path_factory.mktemp("slurm")
    for node in NODES:
        (home / f"tmp-{node}").mkdir()
    (home / "slurm.conf").write_text(CONFIGURATION.format(home=home))
    (home / "munge.key").write_bytes(os.urandom(128))
    os.environ.update(SLURM_CONF=str(home / "slurm.conf"), OMPI_ALLOW_RUN_AS_ROOT="1",
                      OMPI_ALLOW_RUN_AS_ROOT_CONFIRM="1", OMPI_MCA_pml="ob1",
                      OMPI_MCA_btl="self,tcp", OMPI_MCA_btl_tcp_if_include="lo",
                      OMPI_MCA_oob_tcp_if_include="lo", OMPI_MCA_mpi_yield_when_idle="1",
                      OMPI_MCA_plm_rsh_agent="false")
    files = [f"--{name}={home}/munge.{name.split('-')[0]}"
             for name in ("socket", "key-file", "pid-file", "seed-file")]
    daemons = [subprocess.Popen(["munged", "--foreground", "--force", *files])]
    try:
        wait_until((home / "munge.socket").exists)
        daemons += [subprocess.Popen(words) for words in (
            ["slurmctld", "-D"], *(["slurmd", "-D", "-N", node] for node in NODES))]
        wait_until(lambda: output("sinfo", "-hN", "-o%t").split() == ["idle"] * len(NODES))
        yield
    finally:
        for daemon in reversed(daemons):
            daemon.terminate()
            daemon.wait()


def hosts(record):
    return [seat["host"] for seat in record["seats"]]


def filled(program, name):
    """The rank counts that are measured in all rows of an experiment."""
    records = [r for r in program.results(name)["records"] if r["mode"] != "simulated"]
    assert "failed" not in {r["status"] for r in records}
    return ({r["ranks"] for r in records}
            - {r["ranks"] for r in records if (r["status"], r["mode"]) != ("ok", "measured")})


def test_nodes_fill_one_after_another_and_shared_cores_are_not_called_measured(program):
    program("run", *SMALL, "--ranks", "1:5", "--out", "out.json", before=["salloc", "-n4"])
    *ran, too_many = program.results()["records"]
    assert [hosts(r) for r in ran] == [["n1"], ["n1"] * 2, ["n1", "n1", "n2"],
                                       ["n1", "n1", "n2", "n2"]]
    assert [r["mode"] for r in ran] == ["measured"] * 2 + ["oversubscribed"] * 2
    assert len({seat["cpus"] for seat in ran[1]["seats"]}) == 2
    assert "4 cores of the allocation" in too_many["reason"]


@pytest.mark.parametrize("job", [["--exclusive"], ["-n2", "--hint=nomultithread"]])
def test_a_rank_gets_a_whole_core_where_cores_have_two_threads(program, job):
    """This host need not have such cores, so Slurm's own account of the step is the witness."""
    (program.folder / "note.sh").write_text(
        'scontrol show step "$SLURM_JOB_ID.$SLURM_STEP_ID" >> steps; exec "$@"')
    launcher = "srun --ntasks={ranks} sh note.sh"
    program("run", *SMALL, "--ranks", "2,3", "--launcher", launcher, "--out", "out.json",
            before=["salloc", "--partition=threads", *job])
    two, three = program.results()["records"]
    assert two["status"] == "ok" and "2 cores of the allocation" in three["reason"]
    assert set(re.findall(r" CPUs=(\d+)", (program.folder / "steps").read_text())) == {"4"}


@pytest.mark.parametrize("before, words", [
    (["salloc", "-n4"], []),
    (["salloc", "-n4"], ["--launcher", "srun --ntasks={ranks}"]),
    ([], ["--hostfile", "hosts.txt"]),
])
def test_reproduce_with_each_way_to_start_ranks(program, before, words):
    (program.folder / "hosts.txt").write_text("localhost slots=32\n")
    program("reproduce", *QUICK, "--only", "fig1", *words, "--out", "out", before=before)
    assert filled(program, "out/fig1.json") == {1, 2}
    assert (program.folder / "out/fig1.png").exists()


def test_one_job_for_each_rank_count(program):
    for name, launcher in [("a", ["srun", "--ntasks=2"]), ("b", ["srun", "--mpi=pmix", "-n4"]),
                           ("c", ["salloc", "-n3", "mpirun", "--bind-to", "none", "-n", "3"])]:
        done = program("run", "table1", *QUICK, "--out", f"{name}.json", before=launcher)
        assert done.stdout.count("bq-mpi NP=") == 3
    program("merge", "a.json", "b.json", "c.json", "--out", "table1.json")
    assert len(program.results("table1.json")["records"]) == 9
    assert filled(program, "table1.json") == {2}
    assert "measured" in program("plot", "table1.json").stdout


def test_a_cancelled_batch_job_resumes_with_nothing_lost(program, source):
    script = shutil.copytree(source / "experiments/cluster", program.folder / "experiments/cluster")
    (program.folder / "build").symlink_to(os.path.dirname(os.path.dirname(program.path)))
    out = program.folder / "results/latest"

    def submit(*words):
        return subprocess.run(["sbatch", "--parsable", "-n4", script / "paper.sbatch", *words],
                              cwd=program.folder, env={**os.environ, "RANKS": "1,2,8"},
                              capture_output=True, text=True, check=True).stdout.strip()

    def good_records():
        text = (out / "fig1.json").read_text() if (out / "fig1.json").exists() else "{}"
        return [r for r in json.loads(text).get("records", []) if r["status"] == "ok"]

    job = submit("", "", "--quick")
    wait_until(good_records)
    output("scancel", job)
    wait_until(lambda: not output("squeue", "-h"))
    saved = good_records()
    assert not (out / "table1.md").exists()
    submit("", "", *QUICK)
    wait_until(lambda: not output("squeue", "-h"))
    assert all(record in good_records() for record in saved) and (out / "table1.md").exists()
    records = program.results(out / "table1.json")["records"]
    assert [r["ranks"] for r in records if r["status"] == "ok"] == [1, 2] * 3


@pytest.mark.parametrize("step", ["-n1", "-n2", "-n2 --mpi=pmix"])
def test_a_shell_inside_a_step(program, step):
    run = [program.path, "run", *SMALL, "--backend", "mumps,scalapack", "--ranks", "1,2",
           "--oversubscribe", "--out", "out.json"]
    keyboard, terminal = pty.openpty()
    with subprocess.Popen(["srun", *step.split(), "--pty", "bash", "--norc"], cwd=program.folder,
                          stdin=terminal, stdout=terminal, stderr=terminal) as shell:
        os.close(terminal)
        typed = ""
        while not re.search(r"bash.*[#$] ", typed):
            typed += os.read(keyboard, 4096).decode()
        os.write(keyboard, f"{shlex.quote(program.path)} --version > version && "
                           f"{shlex.join(run)} &> log; exit\n".encode())
        assert shell.wait(120) == 0, (program.folder / "log").read_text()
    assert [r["status"] for r in program.results()["records"]] == ["ok"] * 4


def test_labelled_output_and_a_wait_in_the_queue(program):
    with subprocess.Popen(["srun", "-n4", "sleep", "8"]):
        wait_until(lambda: "R" in output("squeue", "-h", "-o%t"))
        done = program("run", "--k", 2, "--ranks", 2, "--repetitions", 400, "--rounds", 1, "--out",
                       "out.json", "--timeout", 5, "--launcher", "srun --label -n {ranks}")
    assert "queued and waiting" in done.stderr and filled(program, "out.json") == {2}


def test_a_bad_launcher_gives_one_error_with_sruns_message(program):
    launcher = "srun -p none --mpi=pmix -n {ranks}"
    done = program("run", "--k", "1:9", "--launcher", launcher, status=2)
    assert done.stderr.count("invalid partition") == 1
