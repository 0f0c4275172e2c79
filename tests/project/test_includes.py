"""Includes point one way, and the libraries keep to their job."""

import posixpath
import re

import pytest

# A folder may include its own files, and those of the folders on later lines, as
# docs/architecture.md shows. A folder does not stand for the folders inside it.
LAYERS = {
    "experiments": [
        ["cli", "micro"],
        ["regression"],
        ["runner"],
        ["plan"],
        ["launch", "simulator"],
        ["worker"],
        ["records", "conformance"],
        ["system", "hardware"],
    ],
    "solvers": [
        ["ipm"],
        ["ipm/presolve", "ipm/verify", "ipm/step"],
        ["ipm/form"],
        ["ipm/kernels"],
        ["ipm/problem"],
        ["backends/paper", "backends/simd", "backends/qr", "backends/sparse", "backends/rivals"],
        ["backends/sparse/numeric", "backends/rivals/scalapack", "backends/rivals/suitesparse"],
        ["backends/sparse/analysis", "backends/rivals/shared"],
        ["backends"],
        ["linalg/tiles"],
        ["linalg"],
        ["model"],
        ["parallel"],
    ],
}
# What a folder or a file may include beyond its layers.
ALSO = {
    "experiments/": ("solvers/", "generators/", "bqbench_build.hpp"),
    "generators/": ("generators/", "solvers/parallel/", "solvers/model/",
                    "solvers/linalg/lists.hpp"),
    "solvers/ipm/": ("solvers/ipm/iteration.hpp",),
    "solvers/parallel/": ("solvers/model/errors.hpp",),
    "solvers/backends/builtin.cpp": ("solvers/backends/",),
    "solvers/backends/rivals/scalapack/": ("solvers/backends/rivals/rivals.hpp",),
}
DEPTH = {f"{top}/{name}": depth for top, layers in LAYERS.items()
         for depth, layer in enumerate(layers, 1) for name in layer}


def may_include(name, included):
    own, other = posixpath.dirname(name), posixpath.dirname(included)
    below = (own.split("/")[0] == other.split("/")[0] and own in DEPTH
             and DEPTH.get(other, 0) > DEPTH[own])
    return own == other or below or any(
        name.startswith(start) and included.startswith(more) for start, more in ALSO.items())


def code_under(source, folder):
    files = sorted((source / folder).rglob("*.[ch]pp"))
    assert files
    return {str(file.relative_to(source)): file.read_text() for file in files}


def includes(text):
    return re.findall(r'^#include "([^"]+)"', text, re.MULTILINE)


@pytest.mark.parametrize("top", ["solvers", "generators", "experiments"])
def test_includes_point_one_way(source, top):
    assert [
        (name, included)
        for name, text in code_under(source, top).items()
        for included in includes(text)
        if not may_include(name, included) and not name.startswith("experiments/studies/")
    ] == []


@pytest.mark.parametrize("top", LAYERS)
def test_every_folder_has_a_rule(source, top):
    folders = {posixpath.dirname(name) for name in code_under(source, top)}
    assert folders - {"experiments/studies"} == {name for name in DEPTH if name.startswith(top)}


def test_the_manual_shows_the_layers_in_their_order(source):
    page = (source / "docs/architecture.md").read_text()
    lines = re.findall(r"^(?:(\d+)| ) +([\w/]+)/ ", page, re.MULTILINE)
    assert lines == [(str(depth) if name == layer[0] else "", name) for layers in LAYERS.values()
                     for depth, layer in enumerate(layers, 1) for name in layer]


def test_json_stays_where_files_and_the_wire_are_read_and_written(source):
    assert {
        name for name, text in code_under(source, "experiments").items()
        if re.search(r"\bJson\b|nlohmann", text) and not name.startswith("experiments/records/")
    } == {f"experiments/{name}.cpp"
          for name in ("plan/spec", "worker/protocol", "worker/timeline", "regression/report")}


@pytest.mark.parametrize("top", ["solvers", "generators", "experiments", "tests"])
@pytest.mark.parametrize("use, header", [("fmt::format(", "format"), ("fmt::join(", "ranges")])
def test_fmt_is_included_as_its_newer_versions_need(source, top, use, header):
    assert [
        name for name, text in code_under(source, top).items()
        if use in text and f"<fmt/{header}.h>" not in text
    ] == []


def test_the_method_and_each_backend_know_other_backends_only_by_their_interface(source):
    assert [
        (name, included)
        for name, text in code_under(source, "solvers").items()
        for included in includes(text)
        if (backend := re.match(r"solvers/backends/\w+/", included))
        and not name.startswith((backend[0], "solvers/backends/builtin.cpp"))
    ] == []


def test_auto_names_no_backend(source):
    code = code_under(source, "solvers/backends")
    names = [name for text in code.values() for name in re.findall(r'\.name = "(.+?)"', text)]
    assert "bq-sparse" in names
    assert [name for name in names if name in code["solvers/backends/choice.cpp"]] == []


@pytest.mark.parametrize(
    "folder, pattern",
    [
        ("solvers", r"nlohmann|CLI/|<chrono>|MPI_Wtime"),
        ("solvers", r"\b(MPI_Init|MPI_Finalize|MPI_Abort|exit|abort|printf|puts)\("),
        ("solvers", r"fmt::print|std::c(out|err)"),
        (
            "generators",
            r"\b(MPI_\w+|exit|abort|printf|puts)\(|fmt::print\((stderr|stdout|\")|std::c(out|err)",
        ),
        ("solvers", r"MPI_COMM_WORLD"),
    ],
)
def test_the_libraries_neither_time_nor_print_nor_end_anything(source, folder, pattern):
    assert [
        name for name, text in code_under(source, folder).items() if re.search(pattern, text)
    ] == []
