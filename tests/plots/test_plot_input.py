"""Bad input and unusable output end with status 2 and a cause; other people's files survive."""

import copy
import json
import random

import pytest

from bqbench_plots import products
from bqbench_plots.data.results import read_results
from bqbench_plots.errors import InputError
from bqbench_plots.render import page
from synthetic import FIG1, modelled, record, result, solve, table1

GOOD = json.dumps(result([record(instance=table1(16))], cpu="Zürich µ"), indent=1,
                  ensure_ascii=False)


def with_record(**fields):
    return json.dumps(result([{**record(), **fields}]))


@pytest.mark.parametrize("content, cause", [
    ("", "empty"),
    (GOOD[:200], "cut short"),
    ("{'a': 1}", ":1: invalid JSON: text needs double quotes"),
    ("[" * 100 + "]" * 100, "nested"),
    ("[" * 100_000, "nested"),
    ("1" * 5000, "overflow"),
    ("[]", "not a result file"),
    (json.dumps({"schema_version": 2, "cases": []}), "schema_version is 2"),
    (json.dumps(result([])), "no records"),
    (json.dumps(result({})), "'records' must be a list"),
    (with_record(ranks="two"), "record 1: 'ranks' must be a number, not 'two'"),
    (with_record(ranks=0), "record 1: 'ranks' must be positive"),
    (with_record(backend=None), "record 1: 'backend' is missing"),
    (with_record(mode="guessed"), "must be one of measured"),
    (with_record(seconds={"factorize": [1, -1]}), "'seconds.factorize[1]' must be a number from 0"),
    (with_record(seconds={"factorize": [float("nan")]}), "to 1e60, not 'NaN'"),
    (GOOD.encode("latin-1"), "save it as UTF-8"),
], ids=lambda value: value[:30] if isinstance(value, str) else "bytes")
def test_bad_file_is_named_with_its_cause(plot, tmp_path, content, cause):
    path = tmp_path / "bad.json"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    run = plot(path)
    assert (run.status, run.out) == (2, "")
    assert str(path) in run.err and cause in run.err
    assert not run.folder.exists()


def test_missing_file_and_folder_without_results(plot, tmp_path):
    assert "No such file" in plot(tmp_path / "absent.json").err
    assert "holds no result files" in plot(tmp_path).err


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
def test_encodings_and_line_ends_read_as_clean(tmp_path, encoding):
    path = tmp_path / "saved.json"
    path.write_bytes(GOOD.replace("\n", "\r\n").encode(encoding))
    (file,) = read_results([path], print)
    assert file.context.machine.cpu == "Zürich µ" and file.records[0].time == 1.0


def test_folder_stands_for_its_results_and_says_what_it_leaves_out(saved):
    (path,) = saved(result([record()]))
    (path.parent / "tree.json").write_text('{"parent": [-1]}')
    notes = []
    assert [file.path for file in read_results([path.parent, path], notes.append)] == [path]
    assert len(notes) == 1 and "tree.json" in notes[0]


@pytest.mark.parametrize("name", products.COMMAND_OUTPUTS["reproduce"])
def test_foreign_file_stops_the_run_before_anything_is_written(plot, saved, tmp_path, name):
    (tmp_path / "out").mkdir()
    (tmp_path / "out" / name).write_text("my thesis")
    inputs = saved(result([record(), record(instance=table1(16))]))
    for run in (plot(*inputs), plot("--check", "reproduce")):
        assert run.status == 2 and name in run.err and "not overwritten" in run.err
        assert [(p.name, p.read_text()) for p in run.folder.iterdir()] == [(name, "my thesis")]


def test_output_that_is_no_folder(plot, saved):
    (path,) = saved(result([record()]))
    for out in (path, path / "below"):
        run = plot(path, out=out)
        assert run.status == 2 and f"{out}: cannot write there" in run.err


def _places(value):
    for key in (value if isinstance(value, dict) else range(len(value))):
        yield value, key
        if isinstance(value[key], (dict, list)):
            yield from _places(value[key])


def test_any_changed_field_is_read_or_refused(study, monkeypatch):
    monkeypatch.setattr(page, "image", lambda chart, kind: b"")
    records = [modelled("bq-mpi", ranks, instance, platform) for ranks in (1, 2)
               for instance, platform in ((FIG1, None), (FIG1, "host"), (table1(40), None))]
    records.append(record(instance={**FIG1, "mu": 1e-8}, refinement={"unrefined_error": 1e-9}))
    original = json.loads(json.dumps(result(records, solves=[solve("bq-mpi", 0.9)])))
    names = ["", "fig1", "host-check", "split", "weak", "scale", "headline", "blocks", "scenarios",
             "depth", "accuracy"]
    values = [None, 0, -1, 1, 1e-300, 1e59, 2**63, "", "failed", [], [0], {}, True]
    chance, read = random.Random(1), 0
    for _ in range(120):
        changed = {**copy.deepcopy(original), "experiment": chance.choice(names)}
        parent, key = chance.choice(list(_places(changed)))
        parent[key] = chance.choice(values)
        try:
            found = study(changed)
        except InputError:
            continue
        read += 1
        assert products.terminal_text(found)
        assert products.files(found)["report.html"]().endswith("</html>\n")
    assert 20 < read < 100
