"""The numbers in tables and charts, and what they say about where the numbers come from."""

import csv
import io

import pytest

from bqbench_plots import setting, sweep, trend, views
from bqbench_plots.compare import growth, hardware, ranking
from bqbench_plots.render import units
from bqbench_plots.reproduce import fig1
from bqbench_plots.reproduce import table1 as table
from synthetic import record, result, solve, table1, unfinished


def csv_rows(found):
    rows = csv.reader(io.StringIO(table.csv(found)))
    return {tuple(row[:3]): row[3:] for row in rows}


def two_stage(k, block=(20, 40)):
    return {"block": block, "fanout": [k]}


def test_table1_from_plain_runs_of_separate_jobs(study):
    samples = {"factorize": [1, 9, 2], "solve": [1, 1, 1]}
    rows = csv_rows(study(
        result([record(ranks=2, instance=table1(16), seconds=samples),
                record(ranks=2, instance=table1(30), backward_error=1e-9)]),
        result([record(ranks=4, instance=table1(16), time=6, mode="oversubscribed"),
                record(ranks=8, instance=table1(16), time=0.5, platform="gescher")])))
    assert rows["seconds", "the paper, published", "16"] == ["8.81", "4.27", "2.77", "3.18", "4.38"]
    assert rows["seconds", "bq-mpi, measured", "16"] == [
        "3", "needs 4 cores", "needs 8 cores", "needs 16 cores", "needs 32 cores"]
    assert rows["seconds", "bq-mpi, measured", "30"][0] == "failed"
    assert rows["seconds", "bq-mpi, measured", "40"][0] == "not run"
    assert rows["seconds", "bq-mpi, simulated on gescher", "16"] == ["", "", "0.5", "", ""]
    assert rows["speed-up over NP=2", "bq-mpi, oversubscribed", "16"][1] == "0.5"
    # A simulated time is never set against a measured one.
    assert rows["speed-up over NP=2", "bq-mpi, simulated on gescher", "16"] == [""] * 5


def test_jobs_of_one_cluster_share_a_row_but_machines_do_not(study):
    first = result([record(ranks=2, instance=table1(16), time=4)])
    job = [record(ranks=4, instance=table1(16), time=2)]
    merged = study(first, result(job, cores=4))
    assert csv_rows(merged)["speed-up over NP=2", "bq-mpi, measured", "16"][:2] == ["1", "2"]
    assert not merged.warnings
    apart = study(first, result(job, cores=4, cpu="Other CPU"))
    assert csv_rows(apart)["seconds", "bq-mpi, measured, machine 2", "16"][:2] == ["not run", "2"]
    assert csv_rows(apart)["speed-up over NP=2", "bq-mpi, measured, machine 2", "16"][1] == ""
    assert "machine 2 is Other CPU" in apart.warnings[0]


def test_widely_spread_samples_bring_a_warning(study):
    def warnings(samples):
        return study(result([record(seconds={"factorize": samples})])).warnings

    assert not warnings([1, 1.2, 1.5])
    assert "noisy" in warnings([1, 1.2, 5])[0]


def test_a_platform_is_listed_once_with_the_range_of_what_varies(study):
    records = [record(ranks=ranks, platform="gescher") for ranks in (1, 2)]
    for entry, speed in zip(records, (4.9e10, 45_000_000_000)):
        entry["platform"]["parameters"].append({"name": "host", "value": speed, "unit": "flop/s"})
    *_, listed = setting.platform_section(study(result(records))).blocks
    assert [row.content for row in listed.rows] == [
        ["latency", "50 µs", "an assumption"],
        ["host", "45 Gflop/s to 49 Gflop/s", "no source given"]]


def test_newest_record_wins_unless_it_was_skipped(study):
    found = study(result([record(time=2)], date="2026-03-01T23:00:00-05:00"),
                  result([record(time=1)], date="2026-03-02T01:00:00Z"),
                  result([unfinished("skipped", "over budget")], date="2026-04-01T00:00:00Z"))
    assert [entry.time for entry in found.fig1] == [2]


def test_fig1_keeps_modes_apart_and_takes_only_its_instance(study):
    time, speedup, _ = fig1.chart(study(result([
        record(time=4), record(ranks=2, time=2.5), record(instance=two_stage(98, (50, 70))),
        record(time=40, platform="gescher"), record(ranks=8, time=8, platform="gescher")]))).panels
    assert [len(line.points) for line in time.lines] == [2, 2]
    assert {(line.label, line.basis): [(p.x, p.y) for p in line.points]
            for line in speedup.lines if line.basis != "bound"} == {
        ("bq-mpi, measured", "measured"): [(1, 1), (2, 1.6)],
        ("bq-mpi, simulated on gescher", "simulated"): [(1, 1), (8, 5)],
        ("ideal", "guide"): [(1, 1), (8, 8)]}


def test_the_bound_is_the_busiest_ranks_work(study):
    def bound(**fields):
        _, speedup, _ = fig1.chart(study(result([record(time=40, platform="gescher"), record(
            ranks=32, time=8, platform="gescher", **fields)]))).panels
        return next(line for line in speedup.lines if line.basis == "bound").points[-1].y

    assert bound(busiest_seconds=2) == 20
    leaf, root = 636_667, 576_000  # flops
    assert bound() == pytest.approx((99 * leaf + root) / (4 * leaf + root))


def test_breakdowns_at_iterates_are_counted_apart_from_failures(study):
    def failing(reason, mu):
        return unfinished("failed", reason, instance={**two_stage(4), "mu": mu})

    found = study(result([failing("factorization broke down at node 3", 1e-8),
                          failing("backward error 1.0e-03 exceeds 1e-10", 1e-7),
                          failing("the worker was killed", 1e-6),
                          failing("factorization broke down at node 3", 0)]))
    assert views.verification(found.records) == (
        "Breakdowns found at interior-point iterates: 2. Failed: 2.")


def test_profile_counts_a_failure_as_never_solved(study):
    found = study(result([
        record("a", 1, two_stage(1), 1), record("b", 1, two_stage(1), 4),
        record("a", 1, two_stage(2), 6), record("b", 1, two_stage(2), 3),
        record("a", 1, two_stage(3), 1), unfinished("failed", "", "b", 1, two_stage(3)),
        record("b", 1, two_stage(3), 0.1, "modern")], "scenarios"))
    (field,) = ranking.standings(found.records)
    assert [[(p.x, round(3 * p.y)) for p in line.points] for line in ranking.profile(field).lines
            ] == [[(1, 2), (2, 3), (6, 3)], [(1, 1), (4, 2), (6, 2)]]
    assert [[cell.text for cell in row.cells] for row in ranking.overall_table(found.records).rows
            ] == [["1", "a", "1.26×", "2.00×", "2", "3 of 3"],
                  ["2", "b", "2.00×", "4.00×", "1", "2 of 3"]]


def test_crossover_ignores_ties_and_growth_finds_the_exponent(study):
    times = {"linear": lambda k: 10.0 * k, "square": lambda k: k * k,
             "twin": lambda k: 10.0 * k * (1.02 if k == 10 else 0.98)}
    found = study(result([record(name, 1, two_stage(k), time(k))
                          for name, time in times.items() for k in (1, 10, 100)]))
    assert [list(row.content) for row in growth.crossover_rows("", found.records, growth.LEAVES)
            ] == [["linear", "square", "1 and 100"], ["twin", "square", "1 and 100"]]
    exponents = [row.cells[-1].text for row in growth.growth_table({"": found.records}).rows]
    assert exponents == ["1.00", "2.00", "1.00"]


def test_hardware_shares_pair_each_round_with_its_probe(study):
    found = study(result([record(
        ranks=2, flops=100, block_bytes=10, rounds=[1, 1, 1],
        seconds={"factorize": [1, 2, 4], "solve": [1, 1, 1]},
        machine={"peak_flops": [100, 200, 25], "bandwidth_bytes": [10, 10, 10]})]))
    (row,) = hardware.table(found.records).rows
    assert [cell.value for cell in row.cells[2:]] == [0.5, 0.25, 0.5]


def test_sweep_is_drawn_against_what_varies_most(study):
    chart = sweep.chart(study(result([record(ranks=n, instance=two_stage(k))
                                      for n in (1, 2) for k in (5, 10, 20)])))
    assert [[p.x for p in panel.lines[0].points] for panel in chart.panels] == [[5, 10, 20]] * 2


def test_trend_is_in_order_of_date_and_does_not_join_machines(study):
    def run(day, time, **context):
        return result([record(time=time)], commit=f"c{day}", date=f"2026-01-0{day}", **context)

    (panel,) = trend.chart(study(run(4, 3), run(1, 1), run(3, 9, cpu="Other"), run(2, 2))).panels
    assert [[(p.x, p.y) for p in line.points] for line in panel.lines] == [
        [(0, 1), (1, 2), (3, 3)], [(2, 9)]]
    assert not trend.histories(study({**run(1, 1), "experiment": "fig1"},
                                     {**run(2, 1), "experiment": "host-check"}))


def test_trend_follows_counts_and_whole_solves(study):
    def run(day, factor):
        phases = {phase: {"total": 1000} for phase in ("analyze", "factorize", "solve")}
        traffic = {"messages": 256 * factor, "bytes": 8e3, "most_messages": 0, "most_bytes": 0}
        records = [record(instructions={**phases, "solve": {"total": 1000 + factor}}),
                   record(ranks=256, platform="modern", traffic=traffic)]
        return result(records, solves=[{**solve("auto", 0.5), "iterations": 9 + factor}],
                      commit=f"c{day}", date=f"2026-01-0{day}")

    found = study(run(1, 1), run(2, 2))
    moved = {(panel.y.label, "NP=256" in panel.title): [p.y for p in panel.lines[0].points]
             for panel in trend.chart(found).panels
             if len({p.y for p in panel.lines[0].points}) > 1}
    assert moved == {("solve instructions", False): [1001, 1002], ("messages", True): [256, 512],
                     ("iterations", False): [10, 11]}
    assert ["8.00 kB", "8.00 kB"] in [[cell.text for cell in row.cells[2:4]]
                                      for row in trend.table(found).rows]


def test_trend_of_google_benchmark_files(study):
    def run(date, unit, times, aggregate=None):
        entries = [{"name": "potrf/20", "run_name": "potrf/20", "real_time": time,
                    "time_unit": unit, "aggregate_name": aggregate} for time in times]
        stddev = {**entries[0], "aggregate_name": "stddev", "real_time": 1e6}
        return {"context": {"date": date, "host_name": "h", "num_cpus": 2},
                "benchmarks": [*entries, stddev]}

    (row,) = trend.table(study(run("2026-01-01T00:00:00+00:00", "ns", [900, 1000, 1100]),
                               run("2026-01-02T00:00:00+00:00", "us", [1.5], "median"))).rows
    assert [cell.text for cell in row.cells] == ["potrf/20", "2", "1.00 µs", "1.50 µs", "1.50×"]


@pytest.mark.parametrize("value, text", [(0.9996, "1.00 s"), (0.01234, "12.3 ms"),
                                         (9.996e-5, "100 µs"), (1234.5, "1,234 s")])
def test_seconds_keep_three_digits(value, text):
    assert units.seconds(value) == text
