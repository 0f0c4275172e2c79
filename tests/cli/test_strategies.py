"""The rival strategies, and the instances with structure on which they are compared."""

import re

import pytest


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
