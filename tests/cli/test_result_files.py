"""Every command reads a result alike, and knows an instance from files by its content."""

import gzip
import json
import shutil

import pytest

SMALL = ["--block", "2x3", "--k", 2]


@pytest.mark.parametrize("save", [
    lambda text: gzip.compress(text.encode()),
    lambda text: ('// my "best run\n' + text.replace("{", "{ /* nan */", 1)).encode(),
    lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    lambda text: text.replace('"schema_version": 1', '"schema_version": "1"').encode(),
], ids=["gzip", "comments", "utf-16", "quoted version"])
def test_a_result_as_people_save_it(program, save):
    (record,) = program.records(*SMALL)
    (program.folder / "saved.json").write_bytes(save((program.folder / "out.json").read_text()))
    assert "1 passed" in program("check", "out.json", "saved.json").stdout
    assert "bq-mpi" in program("plot", "saved.json").stdout
    program("merge", "saved.json", "--out", "out.json")
    assert program.results()["records"] == [record]


def test_merge_writes_quoted_numbers_as_numbers(program):
    (program.folder / "spec.json").write_text('{"sweeps": [{}, {"solve": true}]}')
    program.records("spec.json", *SMALL)
    content = program.results()
    content["context"]["commit"] = "1234567"  # text that only looks like a number
    quoted = json.loads(json.dumps(content), parse_int=str, parse_float=str)
    (program.folder / "quoted.json").write_text(json.dumps(quoted))
    program("merge", "quoted.json", "--out", "out.json")
    assert program.results() == content


def test_fields_of_a_later_release_survive_merge_and_resume(program):
    program.records(*SMALL)
    content = program.results()
    content["context"]["rack"] = 7
    content["records"][0]["energy"] = {"joules": [1.5]}
    content["records"][0]["instance"]["colour"] = "red"
    (program.folder / "later.json").write_text(json.dumps(content))
    program("merge", "later.json", "--out", "out.json")
    assert program.results() == content
    assert program.records(*SMALL, "--resume") == [
        {**content["records"][0], "context": content["context"]}]


def make_instance(program, name, seed):
    program("run", *SMALL, "--seed", seed, "--dump", name, "--out", "made.json")


def run_as(program, name, out):
    """With fixed figures, so that a check between two such files rests on their cases alone."""
    (record,) = program.records("--instance", name)
    content = program.results()
    content["records"] = [{**record, "backward_error": 1e-17, "peak_rss_bytes": 1e7,
                           "seconds": {"analyze": [1], "factorize": [1, 1], "solve": [1, 1]}}]
    (program.folder / out).write_text(json.dumps(content))
    return content


def test_an_instance_is_one_case_under_any_name(program):
    make_instance(program, "inst", 1)
    shutil.copytree(program.folder / "inst", program.folder / "moved")
    old = run_as(program, "inst", "a.json")
    del old["records"][0]["instance"]["digest"]
    (program.folder / "old.json").write_text(json.dumps(old))
    for name in ("./inst", program.folder / "inst", "moved"):
        run_as(program, name, "b.json")
        assert "1 passed" in program("check", "a.json", "b.json").stdout
        if name != "moved":
            assert "1 passed" in program("check", "old.json", "b.json").stdout
    assert len(program.records("--instance", "inst", "--instance", "./inst/")) == 1
    assert "moved" not in program("plot", "a.json", "b.json").stdout


def test_other_content_under_one_name_is_another_case(program):
    make_instance(program, "inst", 1)
    run_as(program, "inst", "a.json")
    (first,) = program.results()["records"]
    assert program.records("--instance", "./inst", "--resume") == [first]
    make_instance(program, "inst", 2)
    (second,) = program.records("--instance", "inst", "--resume")
    assert second["instance"]["digest"] != first["instance"]["digest"]
    run_as(program, "inst", "b.json")
    assert "content differs" in program("check", "a.json", "b.json", status=3).stdout
    program("merge", "a.json", "b.json", "--out", "out.json")
    assert len(program.results()["records"]) == 2
    program("plot", "out.json")
    assert len((program.folder / "sweep.csv").read_text().splitlines()) == 3
