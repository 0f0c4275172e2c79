"""The maps of `compare`, the advice that follows from them, and Birge and Holmes's finding."""

import pytest

from bqbench_plots.compare import advice, birge_holmes, maps, own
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


def test_a_cell_names_the_winner_and_its_margin(mapped):
    [drawn] = maps.of(mapped)
    table = maps.winners(drawn)
    assert table.header[1:] == ["4", "16", "64"]
    assert [[cell.text for cell in row.cells] for row in table.rows] == [
        ["2", "bq-simd 2.00×", "schur 2.50×", "bq-simd 4.00×"],
        ["8", "bq-simd 1.50×", "bq-simd 1.50×", "–"]]
    assert maps.bq_against_others(drawn).rows[1].cells[2].text == "bq-simd 4.50×"
    assert maps.automatic(drawn).rows[1].cells[2].text == "bq-serial 1.50×"


def test_the_advice_claims_no_lost_cell_and_names_a_winning_rival(mapped):
    simd, schur, rival, auto = advice.sentences(maps.of(mapped), mapped)
    assert "2 scenarios with 4 and 64 linking columns; 8 scenarios with 4 to 16 linking columns." \
        in simd and "4 of 5 cells, by up to 4.00×" in simd
    assert schur.startswith("Choose schur for 2 scenarios with 16 linking columns.")
    assert "in 1 of 5 cells, most of all schur on 20×40, links=16, k=2, by 2.50×" in rival
    assert "in 3 of 5 cells, and within 2× in 4." in auto and "2.50× behind schur" in auto


def test_efficiency_is_judged_for_the_papers_method_and_for_auto(mapped):
    efficient, stable = birge_holmes.verdicts(mapped)
    assert {f.series.backend: (f.holds, f.number) for f in efficient.deciding} == {
        "bq-serial": (False, "2 of 5"), "auto": (True, "4 of 5")}
    assert (efficient.outcome, stable.outcome) == ("partly reproduced", "not testable here")


@pytest.mark.parametrize("loser, mu, reason, outcome", [
    ("bq-serial", 1e-9, "it broke down", "not reproduced"),
    ("split", 1e-9, "it broke down", "reproduced"),
    ("bq-serial", 1e-4, "it broke down", "reproduced"),
    ("bq-serial", 1e-9, "the worker died", "reproduced")])
def test_stability_is_judged_at_late_iterates_alone(study, loser, mu, reason, outcome):
    records = [unfinished("failed", reason, name, 1, instance) if (name, at) == (loser, mu)
               else record(name, 1, instance)
               for at in (1e-4, 1e-8, 1e-9) for name in ("bq-serial", "split")
               for instance in [{"block": [2, 4], "fanout": [3], "mu": at}]]
    assert birge_holmes.verdicts(study(result(records, "accuracy")))[1].outcome == outcome


def test_an_own_problem_goes_to_the_fastest_solve_that_reaches_the_optimum(study):
    mine = {"kind": "smps", "name": "mine.sto"}
    [sentence] = own.sentences(study(result([record("schur", 1, mine, 0.1)], "smps", [
        solve("schur", 0.9, "numerical_failure", mine, 0.5),
        solve("mumps", 0.9, "optimal", mine, 6), solve("dual", 0.9, "optimal", mine, 2)])))
    assert "choose dual." in sentence and "mumps, takes 3.00×" in sentence
    assert "do not reach it: schur" in sentence
