"""Copies of the source for gate_calibration.py: one as it is, and one with faults patched in."""

import os
import re
import shutil
import subprocess
from dataclasses import dataclass
from pathlib import Path
from typing import Mapping, Sequence

from programs import CHECKOUT, StudyError

SOURCES = ("solvers", "generators", "experiments", "plots")
SETTINGS = ("BQBENCH_", "CMAKE_BUILD_TYPE", "CMAKE_CXX_COMPILER", "CMAKE_CXX_FLAGS")


@dataclass(frozen=True)
class Patch:
    file: str
    header: str
    pattern: str
    replacement: str

    def applied(self) -> str:
        text, count = re.subn(self.pattern, self.replacement,
                              (CHECKOUT / self.file).read_text(encoding="utf-8"))
        if count != 1:
            raise StudyError(f"the patch of {self.file} needs one match of {self.pattern}")
        return f'#include "experiments/studies/{self.header}"\n{text}'


FAULTS = (
    Patch("solvers/backends/builtin.cpp", "extra_work.hpp",
          r"return registry;", "return with_extra_work(registry);"),
    Patch("solvers/parallel/team.cpp", "faults.hpp",
          r"void Team::sum\(std::span<double> (\w+)\) const \{",
          r"\g<0> if (faults::sum_on_one_rank(comm_, ranks_, \1)) return;"),
    Patch("solvers/ipm/step/predictor_corrector.cpp", "faults.hpp",
          r"::advance\(Direction\* \w+, StepLengths (\w+)[^{;]*\{", r"\g<0> faults::shorten(\1);"),
)


def run(words: Sequence[str | Path], environment: Mapping[str, str] | None = None,
        statuses: Sequence[int] = (0,)) -> None:
    done = subprocess.run(words, env={**os.environ, **(environment or {})}, text=True,
                          stdout=subprocess.PIPE, stderr=subprocess.STDOUT, check=False)
    if done.returncode not in statuses:
        raise StudyError(f"{words[0]} ended with status {done.returncode}:\n{done.stdout}")


def build_copy(program: Path, copy: Path, patches: Sequence[Patch] = ()) -> Path:
    """Builds with the options of the program's own build, so only the patches differ."""
    for name in SOURCES:
        shutil.rmtree(copy / name, ignore_errors=True)
        shutil.copytree(CHECKOUT / name, copy / name)
    shutil.copy2(CHECKOUT / "CMakeLists.txt", copy)
    for patch in patches:
        (copy / patch.file).write_text(patch.applied(), encoding="utf-8")
    cache = (program.parents[1] / "CMakeCache.txt").read_text(encoding="utf-8")
    settings = ["-D" + line for line in cache.splitlines() if line.startswith(SETTINGS)]
    run(["cmake", "-S", copy, "-B", copy / "build", "-G", "Ninja", *settings,
         "-DBQBENCH_TESTS=OFF"])
    run(["cmake", "--build", copy / "build", "--target", "bqbench", "--parallel",
         str(len(os.sched_getaffinity(0)))], {"CCACHE_BASEDIR": str(copy)})
    return copy / "build/bin/bqbench"
