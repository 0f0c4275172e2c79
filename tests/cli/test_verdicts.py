"""LPs whose scale tempts a solver to a false verdict. The right values are HiGHS's and Clp's."""

import csv
import json
from pathlib import Path

import pytest

CASES = Path(__file__).parent / "hard"
RIGHT = {
    "false-infeasible": 3003003004,
    "growth-called-infeasible": -1.17452885e12,
    "false-unbounded": -4999999999999,
    "masked-ray": "unbounded",
    "bigm-leak": 21.75,
    "bigm-stall": 120,
    "infeasible-unproved": "infeasible",
    "loose-row": 3792,
    "noise-entry": 6250,
    "postsolve-chain": 7,
    "zero-rhs-large-bounds": -1081267847,
    "mixed-units": 1076034.838,
    "large-penalty": 1360130.359,
}


def expect(program, right, *words):
    has_optimum = not isinstance(right, str)
    program("solve", *words, "--quiet", "--out", "out.json", status=0 if has_optimum else 1)
    result = json.loads((program.folder / "out.json").read_text())
    assert result["status"] == ("optimal" if has_optimum else right), words
    if has_optimum:
        assert result["objective"] == pytest.approx(right, rel=1e-6, abs=1e-6), words


@pytest.mark.parametrize("name", RIGHT)
@pytest.mark.parametrize("presolve", [[], ["--no-presolve"]])
@pytest.mark.parametrize("ranks", [1, 2])
def test_the_right_value(program, name, presolve, ranks):
    expect(program, RIGHT[name], CASES / f"{name}.cor", *presolve, "--ranks", ranks)


def test_a_deep_portfolio_has_an_optimum(program):
    expect(program, -3205720914, "--model", "portfolio", "--fanout", "4" + "x1" * 200)


def test_postsolve_magnifies_no_value(program):
    program("solve", CASES / "postsolve-chain.cor", "--solution", "x.csv")
    lines = (program.folder / "x.csv").read_text().splitlines()
    place = lines[0].split(",").index("value")
    assert max(abs(float(line.split(",")[place])) for line in lines[1:]) < 1e9


def test_netlib(program, source):
    folder = source.parent / "shared/netlib"
    if not folder.exists():
        pytest.skip("../shared/netlib is not here")
    with open(folder / "optima.tsv") as table:
        rows = list(csv.DictReader(table, delimiter="\t"))
    assert len(rows) == 120
    for row in rows:
        if "cplex2" not in row["file"]:  # it is feasible to within the tolerance
            right = row["optimum"] if row["optimum"].isalpha() else float(row["optimum"])
            expect(program, right, folder / row["file"])
