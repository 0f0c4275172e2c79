"""What a simulated rank is charged, and the rates of the host."""

import math
import platform
import shutil

import pytest

pytestmark = pytest.mark.usefixtures("simulator")

PLATFORM = """<?xml version="1.0"?>
<!DOCTYPE platform SYSTEM "https://simgrid.org/simgrid.dtd">
<platform version="4.1"><zone id="z" routing="Full">{}
  <cluster id="c" prefix="n" suffix="" radical="0-3" core="4" speed="1Gf" bw="{}" lat="{}"
           sharing_policy="SPLITDUPLEX" loopback_bw="1000TBps" loopback_lat="0s"/>
</zone></platform>
"""
FREE = {"call time": "1e-18s", "flop rate": "1e24f", "byte rate": "1e24Bps"}


def write_platform(program, rates, bandwidth="1GBps", latency="1us", name="mine.xml"):
    properties = "".join(f'<prop id="{key}" value="{value}"/>' for key, value in rates.items())
    (program.folder / name).write_text(PLATFORM.format(properties, bandwidth, latency))
    return name


def seconds(record):
    return record["seconds"]["factorize"][0] + record["seconds"]["solve"][0]


def parameters(record):
    return {one["name"]: one for one in record["platform"]["parameters"]}


def test_counted_times_depend_on_neither_the_run_nor_the_blas_nor_the_values(program):
    words = ["--backend", "bq-mpi,bq-simd,bq-qr,bq-sparse", "--block", "9x14", "--fanout", "3x5",
             "--ranks", 6, "--simulate", "gescher"]
    kernel = ["--blas-kernel", "Nehalem"] if platform.machine() == "x86_64" else []
    for one, other in zip(program.records(*words), program.records(*words, *kernel, "--seed", 2)):
        assert one["clock"] == "counted"
        for phase, samples in one["seconds"].items():
            both = samples + other["seconds"][phase]
            assert both == pytest.approx([samples[0]] * len(both))


def test_a_rank_is_charged_its_flops_at_the_rate_of_its_back_end(program):
    name = write_platform(program, {**FREE, "flop rate": "1kf", "bq-simd flop rate": "4kf"})
    m, n, k = 6, 9, 11
    leaf = 2 * m * m * n + m**3 / 3 + m * n * n
    root = m * m * n + m**3 / 3 + n**3 / 3 + n * n * m
    paper, simd = program.records("--backend", "bq-mpi,bq-simd", "--block", f"{m}x{n}", "--k", k,
                                  "--simulate", name)
    assert simd["seconds"]["factorize"][0] == pytest.approx((k * leaf + root) / 4e3)
    assert paper["seconds"]["factorize"][0] == pytest.approx((k * leaf + root + n * n * m) / 1e3)


def test_compute_is_the_same_on_any_ranks_and_the_busiest_has_its_share(program):
    records = program.records("--block", "6x9", "--k", 21, "--ranks", "1,4,9",
                              "--simulate", "gescher")
    leaves, root = (records[0]["breakdown"][part][0] for part in ("compute", "coordination"))
    for record in records:
        ranks = record["ranks"]
        assert record["breakdown"]["compute"][0] * ranks == pytest.approx(leaves)
        share = math.ceil(21 / ranks) / 21
        assert record["busiest_seconds"] == pytest.approx(share * leaves + root)


def test_compute_counts_a_node_once_however_many_ranks_share_it(program):
    records = program.records("--block", "6x9", "--fanout", "3x5", "--ranks", "1,4,12",
                              "--simulate", "gescher")
    totals = [record["breakdown"]["compute"][0] * record["ranks"] for record in records]
    assert totals == pytest.approx([totals[0]] * 3)


@pytest.mark.parametrize("ranks, crossings", [(8, 1), (16, 1.5)])
def test_a_triangle_crosses_the_link_once_a_host_and_not_once_a_rank(program, ranks, crossings):
    name = write_platform(program, FREE, "1kBps", "0s")
    (record,) = program.records("--block", "2x40", "--k", 16, "--ranks", ranks, "--simulate", name)
    assert record["seconds"]["factorize"][0] == pytest.approx(crossings * 820 * 8 / 1e3, rel=0.06)


def test_a_mapped_network_gives_the_time_of_a_platform_that_has_it(program):
    words = ["--block", "6x20", "--fanout", "3x5", "--ranks", 13, "--simulate"]
    (mapped,) = program.records(*words, write_platform(program, {}), "--map-latencies", "1e-3,2e-6",
                                "--map-bandwidths", "1e6,1e9")
    (slow,) = program.records(*words, write_platform(program, {}, "1MBps", "0.5ms"))
    first, *_, last = mapped["networks"]
    assert (first["seconds"], last["seconds"]) == pytest.approx((seconds(slow), seconds(mapped)))
    assert "assumption" in parameters(slow)["flop rate"]["source"]


def test_a_varied_rate_gives_the_time_of_a_platform_that_has_it(program):
    words = ["--block", "6x20", "--fanout", "3x5", "--ranks", 13, "--simulate"]
    text = PLATFORM.replace("1000TBps", "{}MBps").replace('"0s"', '"{}us"').format(
        '<prop id="call time" value="{}us"/><prop id="flop rate" value="{}Mf"/>'
        '<prop id="byte rate" value="{}MBps"/>', "{}MBps", "{}us", "{}", "{}")
    rates = {"call time": 1, "flop rate": 500, "byte rate": 700, "network bandwidth": 11,
             "network latency": 35, "in-node bandwidth": 150, "in-node latency": 5}

    def run(rates, *more):
        (program.folder / "mine.xml").write_text(text.format(*rates.values()))
        return program.records(*words, "mine.xml", *more)[0]

    varied = run(rates, "--vary", "all", "--vary-by", "3,2")
    times = {one["parameter"]: one["seconds"] for one in varied["variations"] if one["factor"] == 2}
    assert times == {name: pytest.approx(seconds(run({**rates, name: 2 * rate})))
                     for name, rate in rates.items()}
    assert len({seconds(varied), *times.values()}) == 8
    assert "did you mean 'flop-rate'" in program("run", "--vary", "flop-rat", status=2).stderr


def test_a_nominal_speed_is_not_taken_for_a_slow_core(program, source):
    shutil.copy(source / "experiments/platforms/host.xml", program.folder / "nominal.xml")
    (record,) = program.records("--simulate", "nominal.xml")
    assert parameters(record)["core speed"]["value"] == 1e9
    assert parameters(record)["flop rate"]["value"] == pytest.approx(22e9)


def test_the_hosts_clock_is_another_case(program):
    words = ["--block", "4x6", "--simulate", "gescher", "--resume"]
    program.records(*words)
    counted, host = program.records(*words, "--clock", "host")
    assert (counted["clock"], host["clock"]) == ("counted", "host")
    assert "host speed" in parameters(host) and "flop rate" not in parameters(host)
    assert "did you mean 'host'" in program("run", "--clock", "hots", status=2).stderr


@pytest.mark.parametrize("rate", ["fast", "0Mf", "-1Mf", "3us"])
def test_a_bad_rate_is_bad_input(program, rate):
    done = program("run", "--simulate", write_platform(program, {"flop rate": rate}), status=2)
    assert "mine.xml: property 'flop rate'" in done.stderr


def test_host_uses_the_rates_of_calibrate(program):
    (program.folder / "notes.xml").write_text("mine")
    assert "notes.xml" in program("calibrate", "--out", "notes.xml", status=2).stderr
    printed = next(line.split() for line in program("calibrate", "--quick").stdout.splitlines()
                   if line.startswith("bq-simd"))
    (record,) = program.records("--backend", "bq-simd", "--simulate", "host")
    rate = parameters(record)["bq-simd flop rate"]
    assert rate["value"] == pytest.approx(float(printed[3]) * 1e9, rel=0.01)
    assert "fitted to measured times" in rate["source"]
