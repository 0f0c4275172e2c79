"""A tab-separated list of SMPS problems, with the columns core, time, stoch and optimum."""

import argparse
import csv
import subprocess
from dataclasses import dataclass
from pathlib import Path

from programs import StudyError, scientific_python

# Dense columns, dense fronts and large meshes, whose files may lie beside the table. The optima are
# from its README.
OTHER_FILES = {"semi-2-2": ("semi/semi", 997.4258998),
               "saphir-50": ("saphir/saphir-50", 129505616.3),
               "rand1-2000": ("rand/rand1", 244.158707)}
GRIDS = {"grid-30-168-4": 32177622.67, "grid-118-24-8": 5920858.79,
         "grid-118-24-8-commit": 7265574.86, "grid-300-24-2": 34876039.55}


@dataclass(frozen=True)
class SmpsProblem:
    name: str  # the stoch file's stem
    files: list[str]
    optimum: float


def add_table_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("table", type=Path, help=__doc__)
    parser.add_argument("names", nargs="*", help="stems of stoch files (default: all listed), or "
                        + ", ".join([*OTHER_FILES, *GRIDS]))


def other_shape(name: str, folder: Path, scratch: Path) -> SmpsProblem:
    if name in GRIDS:
        stem = scratch / name
        script = folder / "grid_model.py"
        if subprocess.run([scientific_python(), script, stem, *name.split("-")[1:]]).returncode:
            raise StudyError(f"{script} could not write {name}")
        return SmpsProblem(name, [str(stem)], GRIDS[name])
    stem, optimum = folder / OTHER_FILES[name][0], OTHER_FILES[name][1]
    core = stem.with_suffix(".cor")
    if name == "saphir-50":  # a maximum; stating it in the core serves builds with no --maximize
        text = core.read_text(encoding="utf-8").replace("\nROWS", "\nOBJSENSE\n MAX\nROWS", 1)
        core = scratch / core.name
        core.write_text(text, encoding="utf-8")
    files = core, stem.with_suffix(".tim"), stem.with_name(name + ".sto")
    return SmpsProblem(name, list(map(str, files)), optimum)


def chosen_problems(arguments: argparse.Namespace, scratch: Path) -> list[SmpsProblem]:
    table: Path = arguments.table
    with table.open(encoding="utf-8-sig", newline="") as lines:
        reader = csv.DictReader(lines, delimiter="\t")
        try:
            problems = [SmpsProblem(Path(row["stoch"]).stem,
                                    [str(table.parent / row[k]) for k in ("core", "time", "stoch")],
                                    float(row["optimum"])) for row in reader]
        except (KeyError, TypeError, ValueError) as error:
            raise StudyError(f"{table}:{reader.line_num}: needs core, time, stoch and a number as "
                             "optimum") from error
    listed = {problem.name for problem in problems}
    problems += [other_shape(name, table.parent, scratch) for name in [*OTHER_FILES, *GRIDS]
                 if name in arguments.names and name not in listed]
    unknown = set(arguments.names) - {problem.name for problem in problems}
    if unknown or not problems:
        raise StudyError(f"{table} lists no problem {', '.join(sorted(unknown))}")
    return [each for each in problems if not arguments.names or each.name in arguments.names]
