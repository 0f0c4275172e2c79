"""Includes point one way, and the libraries keep to their job."""

import re

import pytest

# A folder may include its own files, and those under these prefixes.
ALLOWED = {
    "solvers/parallel": ["solvers/model/errors.hpp"],
    "solvers/model": ["solvers/parallel"],
    "solvers/linalg": ["solvers/model"],
    "solvers/backends": ["solvers/parallel", "solvers/model", "solvers/linalg"],
    "solvers/ipm": ["solvers/parallel", "solvers/model", "solvers/linalg", "solvers/backends"],
    "generators": ["solvers/parallel", "solvers/model"],
}
# A folder of experiments/ may include those on later lines, as docs/architecture.md shows.
LAYERS = [
    ["cli", "micro"],
    ["regression"],
    ["runner"],
    ["plan"],
    ["launch", "simulator"],
    ["worker"],
    ["records", "conformance"],
    ["system", "hardware"],
]
for depth, layer in enumerate(LAYERS, 1):
    below = [f"experiments/{name}/" for lower in LAYERS[depth:] for name in lower]
    for name in layer:
        ALLOWED[f"experiments/{name}"] = [*below, "solvers", "generators", "bqbench_build.hpp"]


def code_under(source, folder):
    files = sorted((source / folder).rglob("*.[ch]pp"))
    assert files
    return {str(file.relative_to(source)): file.read_text() for file in files}


def includes(text):
    return re.findall(r'^#include "([^"]+)"', text, re.MULTILINE)


@pytest.mark.parametrize("folder", ALLOWED)
def test_includes_point_one_way(source, folder):
    allowed = (folder, "hwy/", *ALLOWED[folder])
    assert [
        (name, included)
        for name, text in code_under(source, folder).items()
        for included in includes(text)
        if not included.startswith(allowed)
    ] == []


@pytest.mark.parametrize("top", ["solvers", "experiments"])
def test_every_folder_has_a_rule(source, top):
    ruled = (*ALLOWED, "experiments/studies")
    assert all(name.startswith(ruled) for name in code_under(source, top))


def test_the_manual_shows_the_layers_in_their_order(source):
    page = (source / "docs/architecture.md").read_text()
    lines = re.findall(r"^(?:(\d)| ) +(\w+)/ ", page, re.MULTILINE)
    assert lines == [(str(depth) if name == layer[0] else "", name)
                     for depth, layer in enumerate(LAYERS, 1) for name in layer]


def test_json_stays_where_files_and_the_wire_are_read_and_written(source):
    assert {
        name for name, text in code_under(source, "experiments").items()
        if re.search(r"\bJson\b|nlohmann", text) and not name.startswith("experiments/records/")
    } == {f"experiments/{name}.cpp"
          for name in ("plan/spec", "worker/protocol", "regression/report")}


@pytest.mark.parametrize("top", ["solvers", "generators", "experiments", "tests"])
@pytest.mark.parametrize("use, header", [("fmt::format(", "format"), ("fmt::join(", "ranges")])
def test_fmt_is_included_as_its_newer_versions_need(source, top, use, header):
    assert [
        name for name, text in code_under(source, top).items()
        if use in text and f"<fmt/{header}.h>" not in text
    ] == []


def test_the_method_knows_backends_only_by_their_interface(source):
    assert [
        (name, included)
        for name, text in code_under(source, "solvers/ipm").items()
        for included in includes(text)
        if re.match(r"solvers/backends/\w+/", included)
    ] == []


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
