"""The rival strategies, and the instances with structure on which they are compared."""

import json
import re
import shutil
import subprocess

import numpy
import pytest
import scipy.io


@pytest.fixture
def strategies(program):
    if re.search(r"^pcg +not in this build", program("backends").stdout, re.MULTILINE):
        pytest.skip("this build has no CHOLMOD")


@pytest.mark.usefixtures("strategies")
def test_an_iterative_back_end_fails_with_its_true_error(program):
    pcg, schur = program.records("--backend", "pcg,schur", "--block", "20x40", "--fanout", "8x8",
                                 "--mu", 1e-9, status=1)
    assert (pcg["status"], pcg["iterations"]) == ("failed", 2000)
    assert "did not converge in 2000 iterations" in pcg["reason"] and pcg["backward_error"] > 1e-10
    assert schur["status"] == "ok" and 0 < schur["iterations"] < 20
    # A triangle for each node's rows, and one for the columns of the nine inner nodes.
    assert schur["factor"]["nonzeros"] == 73 * 20 * 21 / 2 + 360 * 361 / 2


def test_a_dump_has_the_structure_asked_for_and_scipy_solves_it_alike(program):
    [record] = program.records("--backend", "bq-sparse", "--block", "10x20", "--root", "4x30",
                               "--density", 0.25, "--links", 6, "--fanout", "2x2", "--dump", "out")
    a, d, b, dy = (scipy.io.mmread(str(program.folder / f"out/{name}.mtx"))
                   for name in ("A", "d", "b", "dy"))
    a = a.toarray()
    assert a.shape == (record["instance"]["rows"], record["instance"]["columns"]) == (64, 150)
    assert numpy.count_nonzero(a[4:14, 30:50]) == 50
    assert list(numpy.flatnonzero(a[4:14, :30].any(axis=0))) == list(range(6))
    assert numpy.allclose(numpy.linalg.solve(a * d.T @ a.T, b), dy, rtol=1e-8)


def test_each_design_is_a_case_of_its_own(program):
    (program.folder / "spec.json").write_text(json.dumps({
        "backend": "bq-sparse", "k": 2, "block": "4x8", "density": [0.5, 1], "root": [3, 9],
        "sweeps": [{"links": [2, 9]}, {"model": ["portfolio", "grid"], "assets": [2, 3],
                                       "buses": 4, "hours": 2}]}))
    records = program.records("spec.json")
    assert [tuple(r["instance"].get(key) for key in ("density", "links", "model", "assets"))
            for r in records] == [
        (0.5, 2, None, None), (0.5, 9, None, None), (1, 2, None, None), (1, 9, None, None),
        (None, None, "portfolio", 2), (None, None, "portfolio", 3), (None, None, "grid", None)]
    assert program.records("spec.json", "--resume") == records
    table = program("plot", "out.json", "--out", "plots").stdout
    assert table.count("NP=1, measured") == len(records)


@pytest.mark.skipif(shutil.which("clp") is None, reason="needs coinor-clp")
@pytest.mark.parametrize("words", [
    "--model portfolio --fanout 3x2x4 --assets 5 --seed 2",
    "--model portfolio --fanout 2x1x2x1x2x2 --ranks 2",
    "--model grid --k 3 --buses 11 --hours 6 --seed 3",
    "--block 8x15 --root 3x20 --density 0.3 --links 5 --fanout 2x3"])
def test_clp_finds_the_same_optimum(program, words):
    program("solve", *words.split(), "--write-mps", "x.mps", "--out", "x.json")
    text = subprocess.run(["clp", program.folder / "x.mps", "-dualSimplex"], capture_output=True,
                          text=True, check=True).stdout
    assert json.loads((program.folder / "x.json").read_text())["objective"] == pytest.approx(
        float(text.split("Optimal objective ")[1].split()[0]), rel=1e-6)


@pytest.mark.parametrize("words, message", [
    ("run --density 5", "--density: is a share"),
    ("run --density 0", "--density: '0' is not a positive"),
    ("run --root 9x3", "--root: 9x3 has more rows"),
    ("run --links 41", "--links: 41 is more than a parent's 40 columns"),
    ("run --model gird", "did you mean 'grid'"),
    ("run --model grid --fanout 2x2", "--model: the grid model has two stages"),
    ("run --model grid --assets 3", "--assets: applies to the model portfolio"),
    ("run --model grid --links 3", "cannot be combined with links"),
    ("solve --model grid --lp planted", "--lp: cannot be combined"),
    ("solve --model grid --k 2000000000", "this solve would need")])
def test_a_bad_design_is_refused_by_name(program, words, message):
    assert message in program(*words.split(), status=2).stderr


def test_compare_advises_on_problems_of_ones_own(program, source):
    words = ["compare", "--quick", "--backend", "bq-sparse", "--out", "out", "--only"]
    done = program(*words, "smps", "--smps", source / "generators/smps/example/grain")
    assert "For grain.sto (measured): choose bq-sparse." in done.stdout
    done = program(*words, "own,density", "--model", "portfolio", "--fanout", "2x2")
    assert "For portfolio, assets=4, kk=2, k=2 (measured): choose bq-sparse." in done.stdout
    cells = program.results("out/density.json")["records"]
    assert len(cells) == 6 and all(cell["auto"].startswith("bq-") for cell in cells)
    page = (program.folder / "out/compare.html").read_text()
    assert page.index("<h2>Your problems") < page.index('<td class="tile"')
