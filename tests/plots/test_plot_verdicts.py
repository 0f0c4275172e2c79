"""Each rule, on data that passes it, fails it, and cannot test it."""

from dataclasses import replace

import pytest

from bqbench_plots.compare import birge_holmes
from bqbench_plots.data.paper import read_paper
from bqbench_plots.data.study import Study
from bqbench_plots.reproduce import assumptions, claims, closest, host_check, report, scaling, split
from synthetic import FIG1, record, result, solve, table1, unfinished

SHAPE, TIMES, LINEAR, FALLING, COORDINATION, STABLE, SHARE, EFFICIENT, MORE_STABLE = range(9)
GENERAL = ("cholmod", "cholmod-kkt", "mumps", "scalapack")
RIVALS = ("split", "schur", "dual")
PAPER = read_paper().table1


def verdicts(found):
    return report.verdicts(found) + birge_holmes.verdicts(found)


@pytest.fixture
def judge(study):
    def run(claim, records, solves=(), experiment=None):
        verdict = verdicts(study(result(records, experiment, solves)))[claim]
        return verdict.outcome, verdict.basis
    return run


def fig1(efficiency, ranks=range(1, 16), **fields):
    return [record(ranks=n, time=1 / n / (efficiency if n > 1 else 1), **fields) for n in ranks]


def table(time=lambda k, n: PAPER[k][n], **fields):
    return [record(ranks=n, instance=table1(k), time=time(k, n), **fields)
            for k, row in PAPER.items() for n in row]


def large(share, ranks=(64, 256, 1024)):
    parts = {"compute": [0.9 - share], "communication": [0.1], "coordination": [share]}
    return [record(ranks=n, instance={"block": [8, 12], "fanout": [256, 256]}, platform="modern",
                   breakdown=parts) for n in ranks]


def iterate(backend, mu, seed=1, reached=None, **help):
    instance = {**FIG1, "seed": seed, "mu": mu, "reached_mu": reached or mu}
    return record(backend, 1, instance, help={key.strip("_"): e for key, e in help.items()})


def late(errors):
    """For each back-end, its errors without and with help."""
    return [iterate(name, mu, seed, without=plain, with_=helped)
            for name, (plain, helped) in errors.items()
            for mu in (1e-8, 1e-9, 1e-10) for seed in (1, 2)]


def both_maps(bq_time):
    shapes = {"links": [{"block": [20, 40], "fanout": [k], "links": links}
                        for k in (2, 8) for links in (4, 16)],
              "density": [{"block": [m, 40], "fanout": [4], "density": density}
                          for m in (10, 20) for density in (0.1, 0.5)]}
    return [result([record(name, 1, instance, bq_time if name == "bq-serial" else 2)
                    for instance in own for name in ("bq-serial", *RIVALS)], experiment)
            for experiment, own in shapes.items()]


PASSING = {
    SHAPE: [result(table())], TIMES: [result(table())], FALLING: [result(table())],
    LINEAR: [result(fig1(0.9, platform="gescher") + fig1(0.9, platform="gescher-myrinet"))],
    COORDINATION: [result(large(0.01), "scale")],
    STABLE: [result([iterate("bq-serial", mu, seed, without=1e-12)
                     for mu in (1e-2, 1e-4, 1e-6, 1e-8, 1e-10) for seed in (1, 2)])],
    SHARE: [result([], solves=[solve(name, 0.95) for name in GENERAL])],
    EFFICIENT: both_maps(1),
    MORE_STABLE: [result(late({"bq-serial": (1e-15, 1e-15), **dict.fromkeys(RIVALS, (1, 1))}))]}


def test_no_rule_passes_on_a_part_of_its_range(study):
    """Data that just cover a rule's range pass. Less any one case, or any one file, they do not."""
    assert sorted(PASSING) == list(range(len(verdicts(study(result([record()]))))))
    for claim, results in PASSING.items():
        whole = study(*results)
        assert verdicts(whole)[claim].outcome == "reproduced"
        for file in whole.files:
            others = [other for other in whole.files if other is not file]
            parts = [[replace(file, **{kind: tuple(e for e in entries if e is not gone)})]
                     for kind, entries in (("records", file.records), ("solves", file.solves))
                     for gone in entries]
            for part in [*parts, []]:
                partial = Study(others + part, whole.paper)
                assert verdicts(partial)[claim].outcome == "not testable here", claim


def test_linear_speedup(judge):
    assert judge(LINEAR, fig1(0.81)) == ("reproduced", "measured")
    assert judge(LINEAR, fig1(0.79)) == ("not reproduced", "measured")
    assert judge(LINEAR, fig1(1, (1, 2, 4, 8))) == ("not testable here", "too little data")
    assert judge(LINEAR, fig1(0.9) + fig1(0.1, (16, 32)))[0] == "reproduced"


def test_the_reason_says_how_far_linearity_holds_and_what_load_balance_costs(study):
    records = fig1(0.9, [*range(1, 9), *range(10, 16)]) + fig1(0.6, [9], busiest_seconds=1 / 6.3)
    reason = verdicts(study(result(records)))[LINEAR].reason
    assert "up to NP=8 on this machine. At NP=9 it is 60%" in reason
    assert "causes 75% of that loss" in reason and "only 70%" in reason


def test_which_data_decides(judge):
    slow, fast = fig1(0.5, platform="gescher"), fig1(0.9, platform="gescher-myrinet")
    modern = fig1(0.9, platform="modern")
    assert judge(LINEAR, slow + fig1(0.9)) == ("reproduced", "measured")
    assert judge(LINEAR, slow + modern) == ("not reproduced", "simulated")
    assert judge(LINEAR, modern + fig1(0.1, (1, 2))) == ("reproduced", "simulated")
    assert judge(LINEAR, slow + fast) == ("partly reproduced", "simulated")
    assert judge(LINEAR, fig1(0.9, mode="oversubscribed"))[0] == "not testable here"
    assert judge(LINEAR, fig1(0.9, backend="bq-simd"))[0] == "not testable here"


@pytest.mark.parametrize("slowdown, flips", [(1.1, []), (1.2, ["the network latency doubled"])])
def test_a_verdict_that_flips_with_an_assumed_rate_is_marked(study, slowdown, flips):
    records = fig1(0.9, platform="gescher")
    for entry in records:
        time = entry["seconds"]["solve"][0] * 4 * (slowdown if entry["ranks"] > 1 else 1)
        entry["variations"] = [{"parameter": "network latency", "factor": 2, "seconds": time}]
    verdict = verdicts(study(result(records)))[LINEAR]
    assert (verdict.outcome, verdict.flips) == ("reproduced", flips)
    assert ("fragile" in verdict.basis) == ("latency doubled" in verdict.reason) == bool(flips)


def test_the_papers_own_table_passes_the_rules_and_perfect_scaling_does_not(judge, study):
    for claim in (SHAPE, TIMES, FALLING):
        assert judge(claim, table())[0] == "reproduced"
        assert judge(claim, table(lambda k, n: 1 / n))[0] == "not reproduced"
    assert "the paper 13% to 22%" in verdicts(study(result(table())))[FALLING].reason


def test_a_held_out_row_has_no_say_in_the_choice(study):
    def off(rows, factor):
        return lambda k, n: PAPER[k][n] / 10 / (factor if k in rows and n > 2 else 1)

    found = study(result(table(off([16], 1.5), platform="gescher", split="inner")
                         + table(off(PAPER, 1.15), platform="gescher"), "table1-grid"))
    shape, times = closest.verdicts(found)
    assert [(f.series.split, f.number) for f in shape.findings] == [
        ("inner", "50%"), ("balanced", "15%"), ("balanced", "15%")]
    assert (shape.outcome, times.outcome) == ("partly reproduced", "not reproduced")
    assert "off by 15% on average" in shape.reason and "11.2×" in times.reason
    assert [row.cells[1].text for row in closest.error_map(found).rows] == ["17%", "15%"]


def test_coordination(judge):
    def at(share):
        return judge(COORDINATION, large(share), experiment="scale")

    assert at(0.04) == ("reproduced", "simulated")
    assert at(0.09) == ("reproduced", "simulated, fragile")
    assert at(0.11)[0] == "not reproduced"


def test_stability(judge):
    def failing(reason, **fields):
        return [unfinished("failed", reason, "bq-serial", 1, {**FIG1, "mu": 1e-9}, **fields)]

    refined = record("bq-serial", 1, {**FIG1, "mu": 1e-4}, refinement={"unrefined_error": 1e-9})
    assert judge(STABLE, [refined]) == ("not reproduced", "measured")
    assert judge(STABLE, [iterate("bq-serial", 1e-4, with_=1e-16)])[0] == "not reproduced"
    assert judge(STABLE, failing("in other words", failure="breakdown"))[0] == "not reproduced"
    assert judge(STABLE, failing("factorization broke down", failure="worker"))[0] == (
        "not testable here")
    # Released files have only the reason.
    assert judge(STABLE, failing("factorization broke down at node 3"))[0] == "not reproduced"
    assert judge(STABLE, failing("the worker was killed"))[0] == "not testable here"


def test_an_iterate_that_passes_two_values_of_mu_counts_once(study):
    records = [iterate("bq-serial", mu, reached=reached, without=error, with_=1e-16)
               for mu, reached, error in ((1e-4, 5e-5, 1e-15), (1e-8, 2e-10, 1), (1e-9, 2e-10, 1))]
    assert "at 1 of 2 iterates, and at 2 if" in verdicts(study(result(records)))[STABLE].reason


def test_stability_sets_like_against_like(judge):
    good, bad = 1e-15, 1e-3

    def against(ours, theirs):
        return judge(MORE_STABLE, late({"bq-serial": ours, **dict.fromkeys(RIVALS, theirs)}))[0]

    assert against((good, good), (bad, good)) == "partly reproduced"
    assert against((bad, good), (good, good)) == "not reproduced"
    # A released file holds the rivals' errors only after their iterations.
    old = [record(name, 1, {**FIG1, "mu": mu}, iterations=4 * (name in RIVALS))
           for name in ("bq-serial", *RIVALS) for mu in (1e-8, 1e-9, 1e-10)]
    assert judge(MORE_STABLE, old)[0] == "not testable here"


def test_efficiency_counts_a_skipped_cell_as_lost_and_no_kernel_as_the_algorithm(study):
    links, density = both_maps(1)
    for entry in links["records"]:
        if entry["backend"] == "bq-serial":
            entry.update(status="skipped", reason="over the time budget")
    links["records"] += [record("bq-simd", 1, entry["instance"], 0.1) for entry in links["records"]]
    verdict = verdicts(study(links, density))[EFFICIENT]
    assert verdict.outcome == "not reproduced"
    assert "on 4 of 8 problems, with 4 counted as lost" in verdict.reason
    assert "win on 8" in verdict.reason
    assert verdicts(study(*both_maps(1.95)))[EFFICIENT].basis == "measured, fragile"


def test_a_family_is_stated_and_not_guessed_from_a_name(study):
    records = [record("bq-mine"), record("mine", family="bq"), record("bq-qr"), record("schur")]
    assert [entry.is_bq for entry in study(result(records)).records] == [False, True, True, False]


def test_share_of_the_normal_equations(judge):
    others = [solve("auto", 0.5), solve("bq-serial", 0.99)]

    def at(share):
        return judge(SHARE, [], [*(solve(name, share) for name in GENERAL), *others])

    assert at(0.91) == ("reproduced", "measured")
    assert at(0.89)[0] == "not reproduced"
    assert judge(SHARE, [], others)[0] == "not testable here"
    assert judge(SHARE, [record()]) == ("not testable here", "no data")


def test_host_check_pairs_rounds(study):
    def check(simulated):
        runs = [record(platform=platform, rounds=[1, 1, 1], seconds={"factorize": times})
                for platform, times in ((None, [1, 1, 2]), ("host", simulated))]
        return host_check.summary(study(result(runs, "host-check")))

    # The host slowed down within the second round, so the medians alone are a factor 2 apart.
    assert "1 of 1" in check([1.1, 2.2, 2.2]) and "+10%" in check([1.1, 2.2, 2.2])
    assert "0 of 1" in check([0.75, 0.75, 1.5]) and "-25%" in check([0.75, 0.75, 1.5])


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


def test_a_miss_of_the_host_check_stands_beside_what_it_bears_on(study):
    found = study(result([record("bq-simd"), record("bq-simd", time=2, platform="host")],
                         "host-check"),
                  result([record(name, platform="modern") for name in ("bq-mpi", "bq-simd")]))
    paper, simd = ([r] for r in found.fig1)
    assert not host_check.misses(found, paper)
    assert "bq-simd on 50×70 at NP=1 (+100%)" in host_check.misses(found, simd)[0].text


def test_the_map_applies_the_rule_on_each_network(study):
    def run(ranks):
        grid = [{"latency": latency, "bandwidth": bandwidth,
                 "seconds": 1 / ranks + (ranks > 1) * (20 * latency + 1e5 / bandwidth)}
                for latency in (1e-5, 1e-3) for bandwidth in (1e6, 1e7)]
        return record(ranks=ranks, platform="gescher", networks=grid)

    linear, *_ = claims.rules(study(result([run(ranks) for ranks in range(1, 16)])))
    (drawn,) = assumptions.network_tables(linear)
    assert [[cell.detail for cell in row.cells[1:]] for row in drawn.rows] == [
        ["up to NP=2", "up to NP=15"], ["up to NP=2", "up to NP=8"]]


def test_the_counted_clock_decides_and_the_clocks_stay_apart(judge):
    old, new = fig1(0.5, platform="gescher"), fig1(0.9, platform="gescher", clock="counted")
    assert judge(LINEAR, new + old) == ("reproduced", "simulated")


def test_counted_host_check_takes_the_fastest_round_and_the_busiest_share(study):
    rounds = {"rounds": [1, 1, 1], "seconds": {"factorize": [1.5, 1, 1.4]}}
    host = {"platform": "host", "clock": "counted"}
    runs, shares = host_check.pairs(study(result([
        record(**rounds), record(time=1.1, **host),
        record(instance={**FIG1, "fanout": [13]}, **rounds),
        record(ranks=8, time=9, busiest_seconds=1.2, **host)], "host-check")))
    assert [(round(pair.ratio, 6), pair.passes) for pair in runs + shares] == [
        (1.1, True), (1.2, False)]
