"""`reproduce` and `compare` from end to end."""

import pytest


@pytest.mark.usefixtures("simulator")
def test_reproduce_fills_every_cell_and_plot_rebuilds_the_report(program):
    done = program("reproduce", "--quick", "--out", "out")
    out = program.folder / "out"
    assert "8.81" in done.stdout  # the paper's own figure, beside ours
    assert len(done.stdout.splitlines()) < 50 and "Failed" not in done.stdout
    assert "failed: " not in done.stderr and "Host check" in done.stdout
    for name in ("fig1.png", "fig1.pdf", "table1.png", "table1.md", "table1.csv", "table1.tex",
                 "report.html"):
        assert (out / name).stat().st_size > 500

    def cells(name):
        return {
            (record["instance"]["fanout"][-1], record["ranks"])
            for record in program.results(f"out/{name}.json")["records"]
            if record["status"] == "ok" and record["mode"] == "simulated"
        }

    assert cells("fig1") == {(99, ranks) for ranks in (*range(1, 17), 32)}
    assert cells("table1") == {(k, ranks) for k in (16, 30, 40) for ranks in (2, 4, 8, 16, 32)}
    assert cells("table1-grid") == cells("table1")
    files = sorted(out.glob("*.json"))
    for file in files:
        program.results(file)
    program("plot", *files, "--out", "again")
    assert (program.folder / "again/table1.csv").read_text() == (out / "table1.csv").read_text()
    assert (program.folder / "again/report.html").stat().st_size > 10000


def test_help_is_withheld_from_a_rival_and_given_to_bq(program):
    paper, rival = program.records("--backend", "bq-serial,schur", "--fanout", "4x8", "--mu", 1e-10,
                                   "--probe", "help", status=1)
    assert (paper["family"], paper["failure"], rival["family"]) == ("bq", "breakdown", "rival")
    assert "without" not in paper["help"] and paper["help"]["with"] < 1e-12
    assert rival["help"]["without"] > 100 * rival["backward_error"] and "refinement" not in rival
    assert rival["help"]["with"] == rival["backward_error"]


def test_compare_ranks_the_backends_with_a_plug_in_among_them(program, faulty):
    done = program(
        "compare",
        "--quick",
        *faulty,
        "--backend",
        "bq-serial,bq-simd,wrong",
        "--only",
        "subtrees,accuracy",
        "--out",
        "out",
        env={"FAULTY_CURED": "1"},
    )
    records = program.results("out/subtrees.json")["records"]
    assert {record["backend"] for record in records} == {"bq-serial", "bq-simd", "wrong"}
    assert all(record["machine"]["peak_flops"][0] > 0 for record in records)
    assert "wrong" in done.stdout and "wrong" in (program.folder / "out/compare.html").read_text()
