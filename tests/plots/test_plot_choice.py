"""The maps of `compare`, and the advice that follows from them."""

import pytest

from bqbench_plots.compare import advice, maps, own
from synthetic import record, result, solve, unfinished


def cell(k, links, auto="bq-simd", **times):
    instance = {"block": [20, 40], "fanout": [k], "links": links}
    return [record(name.replace("_", "-"), 1, instance, time, auto=auto) if time else
            unfinished("failed", "no answer", name.replace("_", "-"), 1, instance)
            for name, time in times.items()]


@pytest.fixture
def mapped(study):
    return study(result([
        *cell(2, 4, bq_simd=1, bq_serial=2, schur=3), *cell(2, 16, bq_simd=5, bq_serial=8, schur=2),
        *cell(2, 64, bq_simd=1, bq_serial=6, schur=4, dual=None),
        *cell(8, 4, bq_simd=2, bq_serial=5, schur=3),
        *cell(8, 16, "bq-serial", bq_simd=2, bq_serial=3, schur=9),
        *cell(8, 64, bq_simd=None, bq_serial=None, schur=None)], "links"))


def test_a_cell_names_the_winner_and_its_margin_over_the_other_family(mapped):
    [drawn] = maps.of(mapped)
    table = maps.winners(drawn)
    assert table.header[1:] == ["4", "16", "64"]
    assert [[cell.text for cell in row.cells] for row in table.rows] == [
        ["2", "bq-simd 3.00×", "schur 2.50×", "bq-simd 4.00×"],
        ["8", "bq-simd 1.50×", "bq-simd 4.50×", "–"]]
    assert maps.automatic(drawn).rows[1].cells[2].text == "bq-serial 1.50×"


def test_the_advice_claims_no_lost_cell_and_names_a_winning_rival(mapped):
    simd, schur, auto = advice.sentences(maps.of(mapped), mapped)
    assert "2 scenarios with 4 and 64 linking columns; 8 scenarios with 4 to 16 linking columns." \
        in simd and "4 of 5 cells, 1.50× to 4.50× as fast as the best without BQ" in simd
    assert schur.startswith("Choose schur for 2 scenarios with 16 linking columns.")
    assert "in 1 of 5 cells, 2.50× as fast as the best form of BQ" in schur
    assert "in 3 of 5 cells, and within 2× in 4." in auto and "2.50× behind schur" in auto


def test_an_own_problem_goes_to_the_fastest_solve_that_reaches_the_optimum(study):
    mine = {"kind": "smps", "name": "mine.sto"}
    [sentence] = own.sentences(study(result([record("schur", 1, mine, 0.1)], "smps", [
        solve("schur", 0.9, "numerical_failure", mine, 0.5),
        solve("mumps", 0.9, "optimal", mine, 6), solve("dual", 0.9, "optimal", mine, 2)])))
    assert "choose dual." in sentence and "mumps, takes 3.00×" in sentence
    assert "do not reach it: schur" in sentence
