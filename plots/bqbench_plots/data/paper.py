"""The paper's figures and claims, from results/paper.json."""

import json
from dataclasses import dataclass
from pathlib import Path

from ..errors import InputError
from .model import Instance


@dataclass(frozen=True)
class Claim:
    text: str
    source: str


@dataclass(frozen=True)
class Paper:
    citation: str
    machine: str
    fig1_block: tuple[int, ...]
    fig1_k: int
    table1_block: tuple[int, ...]
    table1_kk: int
    table1: dict[int, dict[int, float]]  # seconds by k, then by NP
    claims: dict[str, Claim]

    @property
    def table1_ranks(self) -> list[int]:
        return sorted({ranks for row in self.table1.values() for ranks in row})

    def experiment_on(self, instance: Instance) -> str:
        """"fig1" or "table1" if the instance is one of theirs, and otherwise empty."""
        if instance.kind != "random" or instance.mu or instance.weak or instance.design_label:
            return ""
        shape = (instance.block, instance.fanout)
        if shape == (self.fig1_block, (self.fig1_k,)):
            return "fig1"
        in_table = any(shape == (self.table1_block, (self.table1_kk, k)) for k in self.table1)
        return "table1" if in_table else ""


def read_paper() -> Paper:
    """Finds paper.json in an installed package, or in the source tree."""
    package = Path(__file__).resolve().parents[1]
    places = [package / "paper.json", package.parent.parent / "results" / "paper.json"]
    path = next((place for place in places if place.is_file()), None)
    if path is None:
        raise InputError(f"{places[0]}: missing; the installation is incomplete")
    root = json.loads(path.read_text(encoding="utf-8"))
    figure, table = root["fig1"], root["table1"]
    return Paper(
        root["citation"], root["machine"], tuple(figure["block"]), figure["k"],
        tuple(table["block"]), table["kk"],
        {row["k"]: dict(zip(table["ranks"], row["seconds"])) for row in table["rows"]},
        {key: Claim(claim["text"], claim["source"]) for key, claim in root["claims"].items()})
