"""Where the results were taken: the machines, and the platforms that were simulated."""

from functools import partial
from typing import Callable

from .data.model import Context
from .data.study import Study, grouped
from .render import units
from .render.page import Block, Callout, Section, missing
from .render.table import Row, Table
from .views import CLOCKS, verification

PROPERTIES: dict[str, Callable[[Context], str]] = {
    "CPU": lambda c: c.machine.cpu,
    "cores": lambda c: str(c.cores or ""),
    "memory": lambda c: units.size(c.memory_bytes) if c.memory_bytes else "",
    "compiler": lambda c: c.machine.compiler,
    "flags": lambda c: c.flags,
    "BLAS": lambda c: c.machine.blas,
    "default BLAS kernel": lambda c: c.machine.blas_kernel,
    "BLAS threads": lambda c: c.machine.blas_threads,
    "MPI": lambda c: c.machine.mpi,
    "commit": lambda c: c.commit,
    "date (UTC)": lambda c: c.date[:10],
    "command": lambda c: c.command,
}


def overview(study: Study) -> list[Block]:
    """The head of a report."""
    hosts = dict.fromkeys(f"{c.machine.cpu or 'an unnamed CPU'} ({units.counted(c.cores, 'core')})"
                          for c in study.contexts)
    return [f"Run on {'; '.join(hosts)}. {verification(study.records)}",
            *(Callout(warning, "warning") for warning in study.warnings)]


def machine_section(study: Study) -> Section:
    rows = []
    for machine, contexts in grouped(study.contexts, lambda context: context.machine).items():
        tag = study.machine_tags[machine]
        for name, read in PROPERTIES.items():
            if values := dict.fromkeys(filter(None, map(read, contexts))):
                rows.append(Row([name, "; ".join(values)], tag))
        used = grouped((r for r in study.records if r.blas_kernel and r.series.machine == tag),
                       lambda record: record.blas_kernel)
        if used:
            counts = [f"{name} ({units.counted(len(own), 'case')})" for name, own in used.items()]
            rows.append(Row(["BLAS kernels used", "; ".join(counts)], tag))
    files = "Read from " + ", ".join(file.path.name for file in study.files) + "."
    return Section("The machine", [Table("Hardware and software", ["", ""], rows, [files])])


def platform_section(study: Study) -> Section:
    title = "Simulated platforms"
    platforms = grouped(study.platforms, lambda platform: (platform.name, platform.description))
    if not platforms:
        return missing(title, "simulated case")
    blocks: list[Block] = [
        "SimGrid's SMPI runs the same MPI code and verifies its answer. Messages are timed by a "
        "model of the platform's network.",
        *(text for clock, text in CLOCKS.items() if any(r.clock == clock for r in study.records))]
    for heading, own in platforms.items():
        parameters = grouped((p for platform in own for p in platform.parameters),
                             lambda p: (p.name, p.unit, p.source))
        rows = [Row([name, units.between((p.value for p in readings),
                                         partial(units.quantity, unit=unit)),
                     source or "no source given"])
                for (name, unit, source), readings in parameters.items()]
        blocks.append(Table(": ".join(filter(None, heading)), ["parameter", "value", "source"],
                            rows or [Row(["none stored", "", ""])]))
    return Section(title, blocks)
