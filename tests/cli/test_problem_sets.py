"""`compare` on the user's own problems."""

import csv
import gzip
import json
import os
import pty
import re
import shutil
import subprocess
from pathlib import Path

import pytest

CASES = Path(__file__).parent / "smps"
needs_clp = pytest.mark.skipif(shutil.which("clp") is None, reason="needs coinor-clp")


def copy_problem(name, stem):
    stem.parent.mkdir(parents=True, exist_ok=True)
    for suffix in ("cor", "tim", "sto"):
        shutil.copy(CASES / f"{name}.{suffix}", f"{stem}.{suffix}")


def outcomes(program):
    with (program.folder / "out/solves.csv").open() as table:
        return {(row["problem"], row["solver"]): row["status"] for row in csv.DictReader(table)}


def study(program, path, *words, **options):
    return program("compare", "--problems", path, "--quick", "--out", "out", *words, **options)


@pytest.fixture
def public(source):
    folder = source.parent / "shared/smps"
    if not folder.exists():
        pytest.skip(f"{folder} is not there")
    return folder


@needs_clp
def test_a_folder_gives_the_profile_and_the_tables(program, faulty):
    folder = program.folder / "set"
    copy_problem("lazycons", folder / "a/p")
    copy_problem("no-endata", folder / "b/p")
    copy_problem("pulp-sense", folder / "50%_off & 風")
    copy_problem("memory-limit", folder / ".hidden/p")
    (folder / "c").mkdir()
    (folder / "c/alone.sto").write_text("STOCH X\nENDATA\n")
    (folder / "optima.tsv").write_text("stoch\toptimum\na/p.sto\t-70\nb/p.sto\t14.1\n")
    words = [*faulty, "--backend", "auto,clp,killed"]
    done = study(program, "set", *words)
    assert outcomes(program) == {
        (problem, solver): "failed" if solver == "killed" and status != "skipped" else status
        for problem, status in [("a/p.sto", "optimal"), ("b/p.sto", "wrong_optimum"),
                                ("50%_off & 風.sto", "optimal"), ("alone.sto", "skipped")]
        for solver in ("auto", "clp", "killed")}
    assert "Not run: alone." in done.stdout and "on 3 problems" in done.stdout
    program.results("out/problems.json")
    out = program.folder / "out"
    assert all((out / name).read_bytes().startswith(b"%PDF")
               for name in ("profile.pdf", "solves.pdf"))
    assert "4 of 12 cases are done already" in study(program, "set", *words, "--resume").stderr
    if shutil.which("pdflatex"):
        (out / "paper.tex").write_text(
            "\\documentclass{article}\\usepackage{graphicx}\\begin{document}"
            "\\includegraphics[width=\\linewidth]{profile}\\input{solves}\\end{document}")
        subprocess.run(["pdflatex", "-halt-on-error", "paper"], cwd=out, check=True,
                       capture_output=True, stdin=subprocess.DEVNULL)


@pytest.mark.parametrize("save", [
    lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    lambda text: ("My problems\n" + text.replace("-", "−")).encode(),
    lambda text: gzip.compress(("# mine\n\n" + text).encode()),
    lambda text: ('"' + text.replace("\t", '","').replace("\n", '"\n"') + '"').encode("utf-8-sig"),
], ids=["utf-16", "typeset", "gzip", "csv"])
def test_a_table_as_people_save_it(program, save):
    copy_problem("lazycons", program.folder / "data/my, own")
    (program.folder / "data/list").write_bytes(save(
        "Optimum\tnote\tstoch\tsense\n200\t\tmy, own.sto\tmaximize\n-7e1\t\tmy, own.sto\t\n"))
    program("run", "--solve", "--problems", "data/list", "--rounds", 1, "--out", "out.json")
    assert [(one["status"], one["known"]["objective"]) for one in program.results()["solves"]] == [
        ("optimal", 200), ("optimal", -70)]


@pytest.mark.parametrize("text, message", [
    ("name\toptimum\n", "list: is no table"), ("", "is no table"),
    ("file\toptimum\n", "holds no"), ("file\toptimum\np.sto\t1,5\n", "list:2: the optimum '1,5'"),
    ("file\toptimum\n\nmissing.sto\t1\n", "list:3: "), ("file,sense\np.sto,up\n", "the sense"),
    ("file,optimum\np.sto,1,5\n", "more cells")])
def test_a_bad_table_is_refused_by_its_line(program, text, message):
    copy_problem("lazycons", program.folder / "p")
    (program.folder / "list").write_text(text)
    assert message in study(program, "list", status=2).stderr


@needs_clp
def test_plain_lps_join_a_set_and_a_proof_of_infeasibility_counts(program):
    (program.folder / "set").mkdir()
    for kind in ("feasible", "infeasible"):
        program("solve", "--lp", kind, "--block", "3x5", "--k", 4, "--no-solve",
                "--write-mps", f"set/{kind}.mps")
    (program.folder / "set/optima.tsv").write_text("file\toptimum\ninfeasible.mps\tinfeasible\n")
    done = study(program, "set", "--backend", "auto,clp")
    assert outcomes(program) == {
        (f"{kind}.mps", solver): status for solver in ("auto", "clp")
        for kind, status in [("feasible", "optimal"), ("infeasible", "infeasible")]}
    assert "On the 2 problems that both sides solved" in done.stdout


def test_a_step_that_outlasts_the_limit_is_a_time_limit(program, faulty):
    copy_problem("lazycons", program.folder / "set/p")
    done = study(program, "set", *faulty, "--backend", "hangs,auto", "--time-limit", 0.5)
    assert outcomes(program) == {("p.sto", "hangs"): "time_limit", ("p.sto", "auto"): "optimal"}
    assert "> 0.5" in done.stdout and "0.5 s" in (program.folder / "out/solves.tex").read_text()


def entrants(program, name):
    results = program.results(f"out/{name}.json")
    return [{one["backend"] for one in results[kind]} for kind in ("records", "solves")]


def test_whatever_is_asked_for_runs_or_is_listed(program, faulty, source):
    asked = {"bq-simd", "bq-qr", "wrong"}
    program("compare", "--quick", "--out", "out", *faulty, "--backend", ",".join(asked),
            "--only", "smps", "--smps", source / "generators/smps/example/grain",
            env={"FAULTY_CURED": "1"})
    assert entrants(program, "smps") == [asked, asked]
    done = program("compare", "--quick", "--out", "out", "--backend", "bq-simd,clp", "--only",
                   "depth", "--time-budget", 1e-9)
    assert "depth is an experiment on other back-ends, and leaves out clp" in done.stderr


def test_a_model_of_ones_own_is_solved_by_the_plug_ins_too(program, faulty):
    program("compare", "--quick", "--out", "out", *faulty, "--block", "2x3", "--k", 2,
            "--only", "own", "--time-budget", 1e-9)
    assert all("wrong" in names for names in entrants(program, "own"))


def test_the_time_left_comes_from_what_a_back_end_has_taken(program, faulty):
    """Each solve is forecast to take a millisecond, and is held up for about a second."""
    keyboard, terminal = pty.openpty()
    subprocess.run([program.path, "run", "--solve", *map(str, faulty), "--backend", "slow",
                    "--block", "2x3", "--seed", "1:2", "--rounds", "1", "--tolerance", "1e-4",
                    "--out", "out.json"],
                   check=True, cwd=program.folder, stdout=subprocess.DEVNULL, stderr=terminal)
    shown = os.read(keyboard, 65536).decode()
    assert "not known yet" in shown.split("[1/2]")[0]
    first = program.results()["solves"][0]["seconds"]["solve"]
    assert float(re.search(r"\[1/2\].*?about (\d+) s left", shown)[1]) >= first - 0.5 > 0.3


@needs_clp
def test_public_problems_reach_the_shipped_optima_by_our_method_and_by_clp(program, public):
    for name in ("lands", "lands3", "airlift"):
        shutil.copytree(public / name, program.folder / "set/elsewhere" / name)
    for name in ("fxm/fxm.cor", "fxm/fxm-2.tim", "fxm/fxm-2-6.sto", "pltexp/pltexpa-4.cor",
                 "pltexp/pltexpa-4.tim", "pltexp/pltexpb-4-6.sto", "storm/stormg2.cor",
                 "storm/stormg2.tim", "storm/stormg2-8.sto", "sg/sgpf5y-4.cor", "sg/sgpf5y-4.tim",
                 "sg/sgpf5y-4.sto"):
        shutil.copy(public / name, program.folder / "set")
    program("run", "--solve", "--problems", "set", "--backend", "auto,clp", "--rounds", 1,
            "--out", "out.json")
    solves = program.results()["solves"]
    assert len(solves) == 20
    for one in solves:
        assert one["objective"] == pytest.approx(one["known"]["objective"], rel=1e-6)


def test_the_shipped_optima_agree_with_those_that_highs_gave(source, public):
    def optima(file):
        lines = [line for line in file.read_text().splitlines() if not line.startswith("#")]
        return {Path(row["stoch"]).name: float(row["optimum"])
                for row in csv.DictReader(lines, delimiter="\t")}

    ours, theirs = optima(source / "experiments/problems/optima.tsv"), optima(public / "optima.tsv")
    assert {name: ours[name] for name in theirs} == pytest.approx(theirs, rel=1e-7)


@pytest.mark.parametrize("backend", ["cholmod-kkt", "mumps"])
def test_the_general_solvers_reach_the_optimum_of_an_energy_model(program, public, backend):
    if "not in this build" in program("backends").stdout:
        pytest.skip("this build lacks a general solver")
    program("solve", public / "pypsa", "--backend", backend, "--out", "out.json")
    assert json.loads((program.folder / "out.json").read_text())["objective"] == pytest.approx(
        146169822.06, rel=1e-6)


def test_labels_name_the_points_of_a_history_of_checks(program):
    for label in ("v1", "my <second> commit"):
        program.records("--block", "2x3", "--k", 2, "--label", label)
        assert program.results()["context"]["label"] == label
    content = program.results()
    for number in (1, 2):
        content["records"][0]["seconds"] = {"factorize": [number] * 2, "solve": [1, 1]}
        (program.folder / "out.json").write_text(json.dumps(content))
        program("check", "out.json", "out.json", "--label", f"v{number}",
                "--json", f"history/{number}.json")
    shown = program("plot", "history", "--out", "trend").stdout
    [row] = [line for line in shown.splitlines() if ": factorize" in line]
    assert row.split()[-6:] == ["2", "1.00", "s", "2.00", "s", "2.00×"]
    assert (program.folder / "trend/trend.png").exists()
    assert "not a result" in program("merge", "history/1.json", "--out", "x.json", status=2).stderr
