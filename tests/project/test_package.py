"""The installed package, and the project as part of another."""

import json
import os
import re
import shutil
import subprocess

import pytest


def call(*words):
    done = subprocess.run([str(word) for word in words], capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def prefix(build, tmp_path_factory):
    """An installation that was moved after it was made."""
    folder = tmp_path_factory.mktemp("package")
    call("cmake", "--install", build, "--prefix", folder / "first")
    return (folder / "first").rename(folder / "moved prefix")


@pytest.fixture(scope="module")
def examples(prefix, source):
    copy = shutil.copytree(source / "docs/examples", prefix.parent / "examples")
    call("cmake", "-S", copy, "-B", copy / "build", f"-DCMAKE_PREFIX_PATH={prefix}")
    call("cmake", "--build", copy / "build")
    return copy / "build"


@pytest.fixture
def installed(program, prefix):
    program.path = str(prefix / "bin/bqbench")
    return program


def test_the_installed_program_uses_its_own_files(installed, prefix, build):
    assert str(build) not in call("ldd", installed.path)
    installed("reproduce", "--quick", "--only", "fig1", "--backend", "bq-mpi", "--out", "out")
    assert (installed.folder / "out/fig1.png").exists()
    installed("solve", prefix / "share/bqbench/example/grain", "--out", "grain.json")
    assert json.loads((installed.folder / "grain.json").read_text())["objective"] == pytest.approx(
        165
    )


def test_the_public_headers_need_no_others(prefix, tmp_path):
    root = prefix / "include/bqbench"
    (tmp_path / "all.cpp").write_text(
        "".join(f'#include "{header}"\n' for header in root.rglob("*.hpp"))
    )
    used = call("mpicxx", "-std=c++20", "-M", f"-I{root}", tmp_path / "all.cpp")
    assert "tree.hpp" in used
    assert not [name for name in ("nlohmann", "fmt/", "hwy/", "cblas") if name in used]


def test_the_example_solves_its_own_tree_on_the_callers_ranks(examples, mpiexec):
    assert call(*mpiexec, "-n", 2, examples / "own_tree").split() == ["1", "2", "3"]


def test_the_example_backend_conforms_and_joins_a_sweep(installed, examples):
    plugin = ["--plugin", examples / "libmy_dense.so"]
    assert (
        " 0 failed, 0 skipped" in installed("conformance", *plugin, "--backend", "my-dense").stdout
    )
    records = installed.records(*plugin, "--backend", "my-dense,bq-simd", "--block", "4x6")
    assert [record["status"] for record in records] == ["ok", "ok"]


@pytest.mark.skipif(shutil.which("valgrind") is None, reason="needs valgrind")
def test_the_documented_job_catches_a_slower_plug_in(prefix, source, tmp_path):
    page = (source / "docs/regression.md").read_text()
    step = page.split("name: Check the plug-in\n        run: |\n")[1].split("      - uses")[0]
    repository = shutil.copytree(source / "docs/examples", tmp_path / "a plug-in")
    git = ["git", "-C", repository, "-c", "user.name=test", "-c", "user.email=test@localhost"]
    call(*git, "init")
    call(*git, "add", ".")
    call(*git, "commit", "-m", "Add the back-end")
    code = repository / "dense_cholesky.cpp"
    slower, count = re.subn(r"void factorize\(.*\{", r"\g<0> volatile int sum = 0; "
                            "for (int i = 0; i < 100000; ++i) sum = i;", code.read_text())
    assert count == 1
    code.write_text(slower)
    call(*git, "commit", "-am", "Slow it down")
    done = subprocess.run(
        ["sh", "-ec", step], cwd=repository, capture_output=True, text=True,
        env={**os.environ, "PATH": f"{prefix / 'bin'}:{os.environ['PATH']}", "GITHUB_SHA": "mine",
             "CMAKE_PREFIX_PATH": str(prefix), "GITHUB_STEP_SUMMARY": "summary.md"})
    assert done.returncode == 1, done.stdout + done.stderr
    assert "factorize instructions" in (repository / "summary.md").read_text()
    assert json.loads((repository / "history/mine.json").read_text())["context"]["label"] == "mine"
    assert (repository / "trend/trend.png").exists()


def test_as_a_subproject_it_has_the_libraries_alone(source, tmp_path):
    (tmp_path / "CMakeLists.txt").write_text(
        f"""
cmake_minimum_required(VERSION 3.22)
project(user CXX)
include(FetchContent)
FetchContent_Declare(bqbench SOURCE_DIR [[{source}]])
FetchContent_MakeAvailable(bqbench)
add_executable(user [[{source}/docs/examples/own_tree.cpp]])
target_link_libraries(user PRIVATE bqbench::solvers bqbench::generators)
"""
    )
    call("cmake", "-S", tmp_path, "-B", tmp_path / "build", "-DCMAKE_EXPORT_COMPILE_COMMANDS=ON")
    units = json.loads((tmp_path / "build/compile_commands.json").read_text())
    compiled = " ".join(
        unit["file"].removeprefix(str(source)).removeprefix(str(tmp_path)) for unit in units
    )
    assert "own_tree" in compiled and "/solvers/" in compiled
    cache = (tmp_path / "build/CMakeCache.txt").read_text()
    for unwanted in ("scalapack", "mumps_LIBRARY", "cholmod_LIBRARY", "GTest", "/experiments/"):
        assert unwanted not in compiled and unwanted not in cache
