"""Each rule, on data that passes it, fails it, and cannot test it."""

import pytest

from bqbench_plots.data.paper import read_paper
from bqbench_plots.reproduce import claims, distance, host_check, networks, report, scaling, split
from bqbench_plots.reproduce.fit import fit_times, held_out_errors
from synthetic import FIG1, RANKS, record, result, solve, table1, unfinished

LINEAR, FALLING, LEAST, COORDINATION, STABLE, SHARE = range(6)


@pytest.fixture
def judge(study):
    def run(claim, records, solves=()):
        verdict = report.verdicts(study(result(records, solves=solves)))[claim]
        return verdict.outcome, verdict.basis
    return run


def fig1(efficiency, ranks=RANKS, **fields):
    return [record(ranks=n, time=1 / n / (efficiency if n > 1 else 1), **fields) for n in ranks]


def test_linear_speedup(judge):
    assert judge(LINEAR, fig1(0.81)) == ("reproduced", "measured")
    assert judge(LINEAR, fig1(0.79)) == ("not reproduced", "measured")
    assert judge(LINEAR, fig1(1, (1, 2))) == ("not testable here", "too little data")
    poor_from_16 = fig1(0.9, (1, 2, 4, 8)) + fig1(0.1, (16, 32))
    assert judge(LINEAR, poor_from_16)[0] == "reproduced"


def test_which_data_decides(judge):
    slow, fast = fig1(0.5, platform="gescher"), fig1(0.9, platform="gescher-myrinet")
    modern = fig1(0.9, platform="modern")
    assert judge(LINEAR, slow + fig1(0.9)) == ("reproduced", "measured")
    assert judge(LINEAR, slow + modern) == ("not reproduced", "simulated on gescher")
    assert judge(LINEAR, modern) == ("reproduced", "simulated on modern")
    assert judge(LINEAR, slow + fast) == (
        "partly reproduced", "holds as simulated on gescher-myrinet; fails as simulated on gescher")
    assert judge(LINEAR, fig1(0.9, mode="oversubscribed"))[0] == "not testable here"
    assert judge(LINEAR, fig1(0.9, backend="bq-simd"))[0] == "not testable here"


def test_the_papers_own_table_passes_the_rules_and_perfect_scaling_does_not(judge):
    cells = [(k, n, time) for k, row in read_paper().table1.items() for n, time in row.items()]
    published = [record(ranks=n, instance=table1(k), time=time) for k, n, time in cells]
    perfect = [record(ranks=n, instance=table1(k), time=1 / n) for k, n, _ in cells]
    for claim in (FALLING, LEAST):
        assert judge(claim, published)[0] == "reproduced"
        assert judge(claim, perfect)[0] == "not reproduced"
        assert judge(claim, published[:3])[0] == "not testable here"


def test_a_near_tie_for_the_least_time_decides_nothing(judge):
    times = {2: 4, 4: 2, 8: 1, 16: 1.03, 32: 2}
    records = [record(ranks=n, instance=table1(16), time=time) for n, time in times.items()]
    assert judge(LEAST, records)[0] == "not testable here"


def test_coordination_is_judged_on_the_largest_problem(study):
    def run(instance, share, platform):
        parts = {"compute": [0.5 - share], "communication": [0.5], "coordination": [share]}
        return record(ranks=32, instance=instance, platform=platform, breakdown=parts)

    small = result([run(table1(40), 0.11, "gescher")])
    large = result([run({"block": [8, 12], "fanout": [256, 256]}, 0.09, "modern")], "scale")
    assert report.verdicts(study(small))[COORDINATION].outcome == "not reproduced"
    assert report.verdicts(study(small, large))[COORDINATION].outcome == "reproduced"


def test_stability(judge):
    def at(mu, error):
        return [record("bq-serial", 1, {**FIG1, "mu": mu}, refinement={"unrefined_error": error})]

    def failing(reason):
        return [unfinished("failed", reason, "bq-serial", 1, {**FIG1, "mu": 1e-9})]

    assert judge(STABLE, at(1e-8, 1e-12)) == ("reproduced", "measured")
    assert judge(STABLE, at(1e-4, 1e-12))[0] == "not testable here"
    assert judge(STABLE, at(1e-4, 1e-9))[0] == "not reproduced"
    assert judge(STABLE, failing("factorization broke down at node 3"))[0] == "not reproduced"
    assert judge(STABLE, failing("the worker was killed"))[0] == "not testable here"


def test_share_of_the_normal_equations(judge):
    others = [solve("auto", 0.5), solve("bq-serial", 0.99)]
    assert judge(SHARE, [], [solve("mumps", 0.91), *others]) == ("reproduced", "measured")
    assert judge(SHARE, [], [solve("mumps", 0.89), *others])[0] == "not reproduced"
    assert judge(SHARE, [], others)[0] == "not testable here"
    assert judge(SHARE, [record()]) == ("not testable here", "no data")


def test_host_check_pairs_rounds(study):
    def check(simulated):
        runs = [record(platform=platform, rounds=[1, 1, 1], seconds={"factorize": times})
                for platform, times in ((None, [1, 1, 2]), ("host", simulated))]
        return host_check.summary(study(result(runs, "host-check"))).text

    # The host slowed down within the second round, so the medians alone are a factor 2 apart.
    assert "passed" in check([1.1, 2.2, 2.2]) and "+10%" in check([1.1, 2.2, 2.2])
    assert "failed" in check([0.75, 0.75, 1.5]) and "-25%" in check([0.75, 0.75, 1.5])


def test_split_answer_names_ties_and_losers(study):
    times = {"balanced": 1.0, "outer": 1.03, "inner": 3.0}
    found = study(result([record(ranks=8, split=name, time=t) for name, t in times.items()]))
    assert split.answer("x", found.records) == (
        "x: at NP=8, balanced and outer only are fastest, within 5% of each other; "
        "inner only takes 3.00× as long.")


@pytest.mark.parametrize("received, bounded", [(1.7e4, True), (1.6e5, False)])
def test_traffic(study, received, bounded):
    found = study(result([record(ranks=64, received_bytes=1e4),
                          record(ranks=1024, received_bytes=received)]))
    assert ("does not grow in proportion" in scaling.traffic_answer(found.records)) == bounded


def test_fit_recovers_its_terms_and_has_none_negative():
    def cells(time):
        return {(k, n): time(16 * (k + 1) + 1, n) for k in (16, 30, 40) for n in RANKS}

    fit = fit_times(16, cells(lambda nodes, n: 0.5 * nodes + 16 * nodes / n + 0.25 * n))
    assert (fit.a, fit.b, fit.c) == pytest.approx((0.5, 16, 0.25))
    superlinear = fit_times(16, cells(lambda nodes, n: nodes * n**-1.2))
    assert (superlinear.a, superlinear.c) == (0, 0)
    # A row that is twice as slow as the others imply shows in full only when it is held out.
    odd = cells(lambda nodes, n: (2 if nodes == 657 else 1) * (nodes + 9 * nodes / n + n))
    assert held_out_errors(16, odd)[40] == pytest.approx(0.5)


def test_distance_from_the_papers_table():
    paper = {(16, 2): 8, (16, 4): 4, (16, 8): 4}
    found = distance.between(paper, {(16, 2): 0.8, (16, 4): 0.4, (16, 8): 0.2})
    assert found.errors == pytest.approx([0, 1]) and found.factors == pytest.approx([10, 10, 20])
    assert "12.6×" in found.text and "50%" in found.text


def test_the_map_applies_the_rule_on_each_network(study):
    def run(ranks):
        grid = [{"latency": latency, "bandwidth": bandwidth,
                 "seconds": 1 / ranks + (ranks > 1) * (20 * latency + 2e5 / bandwidth)}
                for latency in (1e-5, 1e-3, 1e-2) for bandwidth in (1e6, 1e7, 1e8)]
        return record(ranks=ranks, platform="gescher", networks=grid, breakdown={"compute": [1]})

    found = networks.verdict_map(claims.rules(study(result([run(1), run(8)])))[LINEAR])
    assert networks.where_it_holds(found) == (
        "It holds at 10 µs with 10 MB/s to 100 MB/s, and at 1 ms with 100 MB/s.")


def test_the_counted_clock_decides_and_the_clocks_stay_apart(judge):
    old, new = fig1(0.5, platform="gescher"), fig1(0.9, platform="gescher", clock="counted")
    assert judge(LINEAR, new + old) == ("reproduced", "simulated on gescher")


def test_counted_host_check_takes_the_fastest_round_and_the_busiest_share(study):
    rounds = {"rounds": [1, 1, 1], "seconds": {"factorize": [1.5, 1, 1.4]}}
    host = {"platform": "host", "clock": "counted"}
    runs, shares = host_check.pairs(study(result([
        record(**rounds), record(time=1.1, **host),
        record(instance={**FIG1, "fanout": [13]}, **rounds),
        record(ranks=8, time=9, busiest_seconds=1.2, **host)], "host-check")))
    assert [(round(pair.ratio, 6), pair.passes) for pair in runs + shares] == [
        (1.1, True), (1.2, False)]
