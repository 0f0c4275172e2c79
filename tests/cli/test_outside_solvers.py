"""HiGHS and Clp as solvers of whole LPs. Shell scripts play a HiGHS that errs on purpose."""

import json
import os
import shutil

import pytest

# What HiGHS 1.15 prints and writes for: minimize x, with x >= 3 as a row.
FAKE_HIGHS = """#!/bin/sh
while [ $# -gt 0 ]; do
  case $1 in --solver) method=$2 ;; --solution_file) out=$2 ;; --options_file) options=$2 ;; esac
  shift 2
done
cat "$options" >> "$0.options"
echo "Running HiGHS 9.8.7 (git hash: n/a)"
[ "$method" = hipo ] && exit 255
sleep 0.3
echo "LP problem has 2 rows; 2 cols; 2 nonzeros"
x=3
{behaviour}
echo "Model status        : Optimal"
echo "IPM       iterations: 5"
exec > "$out"
printf '# Primal solution values\\n# Columns 2\\na %s\\nb 1\\n# Rows 2\\nr %s\\ns 1\\n\\n' $x $x
printf '# Dual solution values\\n# Columns 2\\na 0\\nb 0\\n# Rows 2\\nr 1\\ns 1\\n\\n'
"""
PROBLEM = {
    "cor": "NAME P\nROWS\n N C\n G R\n G S\nCOLUMNS\n A C 1 R 1\n B C 1 S 1\n"
           "RHS\n RHS R 3\nENDATA\n",
    "tim": "TIME P\nPERIODS\n A R ONE\n B S TWO\nENDATA\n",
    "sto": "STOCH P\nINDEP DISCRETE\n RHS S 1 TWO 1\nENDATA\n"}


@pytest.fixture(params=["clp", "highs"])
def outside(request):
    if shutil.which(request.param) is None:
        pytest.skip(f"{request.param} is not on the PATH")
    return request.param


def solved(program, *words, **options):
    program("solve", *words, "--out", "solve.json", **options)
    return json.loads((program.folder / "solve.json").read_text())


def with_fake_highs(program, behaviour, env=(), **options):
    for suffix, text in PROBLEM.items():
        (program.folder / f"p.{suffix}").write_text(text)
    (program.folder / "highs").write_text(FAKE_HIGHS.replace("{behaviour}", behaviour))
    (program.folder / "highs").chmod(0o755)
    return solved(program, "p", "--backend", "highs", "--time-limit", 0.5, **options,
                  env={"PATH": f"{program.folder}:{os.environ['PATH']}", **dict(env)})


@pytest.mark.parametrize("seed", [1, 2])
def test_every_kind_of_row_and_bound_gives_the_planted_optimum(program, outside, seed):
    result = solved(program, "--lp", "general", "--fanout", "3x2", "--seed", seed,
                    "--backend", outside)
    assert result["objective"] == pytest.approx(result["planted_objective"], rel=1e-6)
    assert max(result["primal_residual"], result["dual_residual"], result["gap"]) <= 1e-6
    assert result["version"][0].isdigit()
    assert result["method"] in result["backend_settings"][outside]
    assert result["iterations"] > 0 and result["seconds"]["solve"] > 1e-4


def test_a_maximum_and_its_decision(program, outside, source):
    result = solved(program, source / "generators/smps/example/grain", "--backend", outside)
    assert result["objective"] == pytest.approx(165, rel=1e-6)
    assert {"name": "SILO", "value": pytest.approx(60, rel=1e-5)} in result["first_stage"]


def test_an_infeasible_lp_is_reported_as_unchecked(program, outside):
    result = solved(program, "--lp", "infeasible", "--block", "3x5", "--backend", outside, status=1)
    assert result["status"] == "infeasible" and "not checked" in result["reason"]


def test_the_fastest_right_method_counts_without_its_reading(program):
    result = with_fake_highs(program, '[ $method = simplex ] && sleep 0.4')
    assert (result["status"], result["objective"], result["iterations"]) == ("optimal", 4, 5)
    assert (result["version"], result["method"]) == ("9.8.7", "ipm at 1e-08")
    options = (program.folder / "highs.options").read_text()
    assert "run_crossover=off" in options and "dual_feasibility_tolerance=1e-08" in options


def test_an_early_stop_gets_a_tighter_tolerance(program):
    result = with_fake_highs(program, 'grep -q 1e-10 "$options" || x=3.01')
    assert result["status"] == "optimal" and result["method"].endswith("at 1e-10")


@pytest.mark.parametrize("x", [3.01, 2.99])
def test_a_false_optimum_is_caught_by_our_residuals(program, x):
    assert with_fake_highs(program, f"x={x}", status=1)["status"] == "wrong_optimum"


def test_with_a_known_optimum_the_objective_decides_the_tightening(program):
    with_fake_highs(program, 'grep -q 1e-10 "$options" || x=3.0000045')
    (program.folder / "list").write_text("file,optimum\np.sto,4\n")
    program("run", "--solve", "--problems", "list", "--backend", "highs", "--rounds", 1,
            "--out", "out.json", env={"PATH": f"{program.folder}:{os.environ['PATH']}"})
    assert program.results()["solves"][0]["method"].endswith("at 1e-10")


def test_a_solver_that_overruns_is_ended(program, marked):
    result = with_fake_highs(program, "exec sleep 1000", env=marked, status=1)
    assert result["status"] == "time_limit" and result["objective"] is None


def test_a_solver_that_crashes_gives_no_verdict(program):
    result = with_fake_highs(program, "kill -KILL $$", status=1)
    assert result["status"] == "numerical_failure" and "signal 9" in result["reason"]


def test_an_absent_solver_is_named(program):
    env = {"PATH": "/nowhere"}
    done = program("solve", "--backend", "clp", env=env, status=2)
    assert "clp is not on the PATH" in done.stderr
    program("run", "--solve", "--backend", "highs,auto", "--k", 2, "--out", "out.json", env=env)
    assert [one["status"] for one in program.results()["solves"]] == ["skipped", "optimal"]
    assert "whole solves only" in program("run", "--backend", "clp", status=2).stderr
