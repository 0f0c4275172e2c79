"""What result files hold; docs/results.md describes each field."""

import math
from dataclasses import dataclass, field, replace
from pathlib import Path
from statistics import median

MEASURED, OVERSUBSCRIBED, SIMULATED = MODES = ("measured", "oversubscribed", "simulated")
COUNTED, HOST_CLOCK = "counted", "host"
PHASES = ("compute", "communication", "coordination")
SOLVE_PARTS = ("arithmetic", "imbalance", "root", "messages")
PAPER_METHOD = ("bq-mpi", "bq-serial")
GESCHER = {"gescher": "a slow network", "gescher-myrinet": "a fast network"}
ERROR_LIMIT = 1e-10


@dataclass(frozen=True)
class Machine:
    """What must agree for two times to be comparable.

    The core count is no part of it: jobs on one cluster differ in how many they are given.
    """

    cpu: str
    compiler: str = ""
    blas: str = ""
    blas_kernel: str = ""
    blas_threads: str = ""
    mpi: str = ""


@dataclass(frozen=True)
class Context:
    machine: Machine
    cores: int = 0
    commit: str = ""
    date: str = ""
    command: str = ""
    flags: str = ""
    memory_bytes: float | None = None
    label: str = ""  # the user's name for this point of a history


@dataclass(frozen=True)
class Instance:
    """Equal for records on the same problem. Zero and empty stand for absent."""

    kind: str
    block: tuple[int, ...]
    fanout: tuple[int, ...]
    density: float  # 1 for dense blocks
    root: tuple[int, ...]
    links: int
    model: str  # with its sizes
    seed: int
    name: str
    sample: int
    mu: float
    weak: bool = field(compare=False)
    scenarios: int = field(compare=False)
    stages: int = field(compare=False)
    d_ratio: float = field(compare=False)
    reached_mu: float = field(compare=False)
    sense: str = ""

    @property
    def block_label(self) -> str:
        return "×".join(map(str, self.block))

    @property
    def tree_label(self) -> str:
        if len(self.fanout) == 1:
            return f"k={self.fanout[0]}"
        if len(self.fanout) == 2:
            return f"kk={self.fanout[0]}, k={self.fanout[1]}"
        return "fan-out " + "×".join(map(str, self.fanout)) if self.fanout else ""

    @property
    def density_label(self) -> str:
        return f"density {self.density:g}" if self.density < 1 else ""

    @property
    def root_label(self) -> str:
        return "root " + "×".join(map(str, self.root)) if self.root else ""

    @property
    def links_label(self) -> str:
        return f"links={self.links}" if self.links else ""

    @property
    def design_label(self) -> str:
        """Empty for dense random blocks of one size."""
        return joined(self.model, self.density_label, self.root_label, self.links_label)

    @property
    def seed_label(self) -> str:
        return f"seed {self.seed}" if self.seed != 1 else ""

    @property
    def mu_label(self) -> str:
        return f"mu={self.mu:g}" if self.mu else ""

    @property
    def problem_label(self) -> str:
        """The problem, whatever its seed and iterate."""
        if self.name:
            return joined(self.name, f"{self.sample} drawn" if self.sample else "", self.sense)
        return joined(self.block_label, self.design_label, self.tree_label) or self.kind

    @property
    def label(self) -> str:
        return joined(self.problem_label, self.seed_label, self.mu_label)

    @property
    def order(self) -> tuple[object, ...]:
        return (self.name, self.model, math.prod(self.block), self.scenarios, self.fanout,
                self.density, self.links, self.root, self.seed, -self.mu)


@dataclass(frozen=True)
class Parameter:
    name: str
    value: float
    unit: str
    source: str


@dataclass(frozen=True)
class Platform:
    name: str
    description: str
    parameters: tuple[Parameter, ...]
    lacks: tuple[str, ...]  # rates


@dataclass(frozen=True)
class Series:
    """Records whose times one line may join."""

    backend: str
    mode: str
    platform: str = ""
    split: str = "balanced"
    machine: str = ""  # a tag, empty when all the results come from one machine
    clock: str = ""  # a tag for the host's clock, where the results hold both

    @property
    def basis(self) -> str:
        """How the times were obtained. Every label shows it."""
        how = f"{self.mode} on {self.platform}" if self.platform else self.mode
        return joined(how, self.clock, self.machine)

    @property
    def place(self) -> str:
        """For a sentence that says elsewhere whether the times are simulated."""
        platform = GESCHER.get(self.platform, self.platform)
        return "on " + (joined(platform, self.machine) or "this machine")

    @property
    def method(self) -> str:
        return joined(self.backend, "" if self.split == "balanced" else f"split {self.split}")

    @property
    def label(self) -> str:
        return joined(self.method, self.basis)

    @property
    def order(self) -> tuple[object, ...]:
        return (self.machine, MODES.index(self.mode), self.platform, self.clock, self.precedence,
                self.method)

    @property
    def precedence(self) -> int:
        """The paper's method comes first, then its tuned form."""
        first = ("bq-mpi", "bq-simd", "bq-serial")
        return first.index(self.backend) if self.backend in first else len(first)


@dataclass(frozen=True, eq=False)
class Record:
    file: Path
    context: Context
    experiment: str
    series: Series
    ranks: int
    instance: Instance
    platform: Platform | None
    clock: str  # empty unless simulated
    is_bq: bool
    status: str
    failure: str
    reason: str
    factorize: tuple[float, ...]
    solve: tuple[float, ...]
    total: tuple[float, ...]  # factorize plus solve
    rounds: tuple[int, ...]
    breakdown: tuple[float, ...]  # median seconds in each of PHASES, or empty
    backward_error: float | None
    # Without and with a shift and iterations: infinite after a breakdown, None if not tried.
    unhelped_error: float | None
    helped_error: float | None
    flops: float | None
    factor_nonzeros: float | None
    factor_flops: float | None
    iterations: int
    block_bytes: float | None
    peak_rss_bytes: float | None
    received_bytes: float | None
    busiest: float | None  # seconds of work on the rank with most
    variations: dict[tuple[str, float], float]  # seconds, by parameter and factor
    networks: dict[tuple[float, float], float]  # seconds, by latency and bandwidth
    peak_flops: tuple[float, ...]
    bandwidth_bytes: tuple[float, ...]
    estimated_seconds: float | None
    settings: str
    automatic: str  # the back-end that auto would choose, if that was probed
    blas_kernel: str
    counts: tuple[tuple[str, float], ...] = ()  # measures without noise, by name

    @property
    def ok(self) -> bool:
        return self.status == "ok"

    @property
    def is_finding(self) -> bool:
        """The method gave way at an interior-point iterate, which such a run looks for."""
        return self.instance.mu > 0 and self.failure not in ("", "worker")

    @property
    def lacks_cores(self) -> bool:
        return (self.status == "skipped" and self.series.mode == MEASURED
                and 0 < self.context.cores < self.ranks)

    @property
    def time(self) -> float:
        return median(self.total)

    @property
    def case(self) -> tuple[object, ...]:
        return (self.experiment, self.series, self.ranks, self.instance)

    def retimed(self, seconds: float) -> "Record":
        return replace(self, total=(seconds,), rounds=(), breakdown=(), busiest=None)

    def phase_share(self, phase: str) -> float:
        return self.breakdown[PHASES.index(phase)] / sum(self.breakdown)


@dataclass(frozen=True)
class Usage:
    """How a whole solve used its ranks. Zero and empty stand for absent."""

    fastest: float  # seconds, among its rounds
    shares: dict[str, float]  # of the time, by SOLVE_PARTS
    collectives: float
    rank_bytes: float
    timeline: dict[int, list[tuple[str, float, float]]]  # by rank: activity, start and end


@dataclass(frozen=True)
class Band:
    """One node's rows and columns in a sketch, and the cells that stand for them."""

    stage: int
    rows: int
    columns: int
    height: int
    width: int


@dataclass(frozen=True)
class Sketch:
    nodes: tuple[Band, ...]  # depth first
    cells: tuple[str, ...]  # "#" marks an entry


@dataclass(frozen=True, eq=False)
class Solve:
    platform: Platform | None
    usage: Usage
    context: Context
    experiment: str
    series: Series
    ranks: int
    instance: Instance
    status: str
    reason: str
    objective: float | None
    iterations: int
    seconds: float | None
    linear_algebra: float | None
    factorizations: int = 0
    peak_rss_bytes: float = 0
    time_limit: float | None = None
    known_status: str = "optimal"
    known_objective: float | None = None
    chosen: str = ""  # the back-ends that took its steps
    version: str = ""  # of an outside solver
    method: str = ""
    sketch: Sketch | None = None

    @property
    def solved(self) -> bool:
        return self.status == self.known_status and not self.overran

    @property
    def overran(self) -> bool:
        """Our method may end its last iteration past the limit, where an outside one is stopped."""
        late = (self.seconds or 0) > (self.time_limit or math.inf)
        return self.status == "time_limit" or late and self.status == self.known_status

    @property
    def share(self) -> float | None:
        """Of the time, in the normal equations."""
        if not (self.seconds and self.linear_algebra and self.iterations):
            return None
        return self.linear_algebra / self.seconds


@dataclass(frozen=True)
class Timing:
    """One measure of one case at one time in a series of results, ours or Google Benchmark's."""

    case: str
    mode: str
    context: Context
    samples: tuple[float, ...]  # empty if it failed
    measure: str = "time"


@dataclass(frozen=True)
class ResultFile:
    path: Path
    context: Context
    records: tuple[Record, ...] = ()
    solves: tuple[Solve, ...] = ()
    benchmarks: tuple[Timing, ...] = ()


def joined(*parts: str) -> str:
    return ", ".join(part for part in parts if part)
