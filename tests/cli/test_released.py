"""What users stored with a release opens whole. Never edit the files in tests/released."""

import json
import shutil
from pathlib import Path

import pytest

RELEASES = sorted((Path(__file__).parents[1] / "released").iterdir())
SWEEPS = ["sweep.json", "simulated.json", "failed.json"]
# The cases of each release's sweep.json: how many ran, and how many were skipped.
COUNTS = {"9bd539c": (9, 2), "1545e96": (13, 3)}


@pytest.fixture(params=RELEASES, ids=lambda folder: folder.name)
def release(request):
    return request.param


@pytest.fixture(autouse=True)
def stored(release, program):
    shutil.copytree(release, program.folder, dirs_exist_ok=True)
    return {name: program.results(name) for name in SWEEPS}


def entries(content):
    """Less the context, which an entry takes along when it moves to another file."""
    return [{key: value for key, value in entry.items() if key != "context"}
            for entry in content["records"] + content.get("solves", [])]


def test_merge_loses_nothing(program, stored):
    for name, content in stored.items():
        program("merge", name, "--out", "out.json")
        assert program.results() == content
    program("merge", *SWEEPS, "solve.json", "--out", "out.json")
    merged = entries(program.results())
    assert len(merged) == sum(len(entries(content)) for content in stored.values())
    assert all(entry in merged for name in SWEEPS[1:] for entry in entries(stored[name]))


def test_the_result_of_a_solve_keeps_every_field(program):
    for file in [*program.folder.glob("solve.json"), *program.folder.glob("infeasible.json")]:
        program("merge", file, "--out", "out.json")
        [merged] = program.results()["solves"]
        assert {**merged, "context": program.results()["context"]} == json.loads(file.read_text())


def test_plot_shows_every_case(program, stored):
    shown = program("plot", *SWEEPS, "solve.json", "--out", "out").stdout
    rows = (program.folder / "out/sweep.csv").read_text().splitlines()[1:]
    assert len(rows) == sum(len(content["records"]) for content in stored.values())
    assert f"{stored['simulated.json']['records'][0]['backward_error']:g}" in "".join(rows)
    assert "grain.sto" in shown and "optimal" in (program.folder / "out/report.html").read_text()


def test_check_matches_the_cases_with_todays(program, stored, release):
    verdict = "{} passed, {} not compared".format(*COUNTS[release.name])
    assert verdict in program("check", "sweep.json", "sweep.json").stdout
    program("run", "spec.json", "--out", "out.json")
    today = program.results()
    assert len(entries(today)) == len(entries(stored["sweep.json"]))
    # With the stored figures under today's names, the verdict rests on the matching alone.
    today["context"] = stored["sweep.json"]["context"]
    for kind in ("records", "solves"):
        today[kind] = [{**old, **{key: new[key] for key in ("backend", "ranks", "instance")}}
                       for old, new in zip(stored["sweep.json"][kind], today[kind])]
    (program.folder / "out.json").write_text(json.dumps(today))
    assert verdict in program("check", "sweep.json", "out.json").stdout


def test_resume_keeps_what_is_done(program, stored, release):
    ran, skipped = COUNTS[release.name]
    program.records("--block", "1x1", "--k", 1)
    earlier = {**stored["sweep.json"], "context": program.results()["context"]}  # this machine
    (program.folder / "sweep.json").write_text(json.dumps(earlier))
    done = program("run", "spec.json", "--resume", "--out", "sweep.json")
    assert f"{ran} of {ran + skipped} cases are done already" in done.stderr
    resumed = entries(program.results("sweep.json"))
    assert len(resumed) == ran + skipped
    assert all(entry in resumed for entry in entries(earlier) if entry["status"] != "skipped")


def test_the_instance_folder_gives_its_stored_answer(program):
    def answer(folder):
        lines = (program.folder / folder / "dy.mtx").read_text().splitlines()
        return [float(line) for line in lines if line[0] != "%" and " " not in line]

    program.records("--instance", "instance", "--dump", "again")
    assert len(answer("again")) == 14 and answer("again") == pytest.approx(answer("instance"))
