"""Inspect's logs: values, lost samples, unfinished and damaged archives, and memory."""

import gzip
import io
import json
import tracemalloc
from contextlib import suppress
from dataclasses import replace

import pytest

import genova_py
from genova_py import GenovaError
from genova_py.inputs.data.sources.evals import json_stream
from genova_py.inputs.data.sources.evals.table import logged_scores
from genova_py.support import limits
from genova_py.support.compression import zstandard
from tests.helpers import genova
from tests.made_logs import deflated, eval_members, in_frames, inspect_json, samples

GRADES = samples("CCIPCICC")


def scores(*paths):
    return {(one.id, one.epoch, name): one.scores[name] for _, one, name in logged_scores(paths).rows}


def notes(path, **keys):
    return {note.code: note for note in genova_py.analyze(path, compare=True, **keys).runs[0].notes}


@pytest.fixture
def compress():
    try:
        return zstandard("this test").compress
    except GenovaError:
        pytest.skip("the formats extra is absent")


def test_values_are_converted_as_inspect_does(tmp_path):
    values = ["C", "P", "I", "N", "Yes", "FALSE", True, 7, "0.25", "c", [1], "inf", float("nan")]
    path = inspect_json(tmp_path / "a.json", "m", samples(values))
    assert list(scores(path).values()) == [1, 0.5, 0, 0, 1, 0, 1, 7, 0.25, 0, 0, 0]
    warning = notes(path)["unreadable_values"]
    assert warning.severity == "warning"
    assert '3 of the values of match are no grade or number: "c", [1] and "inf"' in warning.message


def test_a_dictionary_gives_a_scorer_for_each_key(tmp_path):
    path = inspect_json(tmp_path / "a.json", "m", samples([{"a": "C", "b": None}, {"a": 2, "b": False}]))
    assert scores(path) == {("1", 1, "match.a"): 1, ("2", 1, "match.a"): 2, ("2", 1, "match.b"): 0}


@pytest.mark.parametrize(("count", "severity"), [(8, "warning"), (60, "note")])
def test_errored_and_unscored_samples_are_counted_and_never_zero(tmp_path, count, severity):
    records = samples("C" * count)
    records[0] |= {"error": {"message": "timeout"}, "scores": {}}
    records[1]["scores"]["match"]["value"] = float("nan")
    records[2] |= {"error": {"message": "scored all the same"}}
    path = inspect_json(tmp_path / "a.json", "m", records)
    (row,) = genova_py.analyze(path, compare=True).table("ranking")
    assert (row["mean"], row["scores"]) == (1, count - 2)
    found = notes(path)
    assert f"m has 1 errored and 1 unscored of {count}" in found["unscored_samples"].message
    assert (found["unscored_samples"].severity, found["scored_errors"].severity) == (severity, "note")


def test_every_form_of_a_log_gives_the_same_scores(tmp_path, compress):
    plain = inspect_json(tmp_path / "a.json", "m", GRADES)
    (tmp_path / "b.json.gz").write_bytes(gzip.compress(plain.read_bytes()))
    (tmp_path / "c.json").write_bytes(b"\xef\xbb\xbf" + plain.read_bytes().replace(b"\n", b"\r\n"))
    (tmp_path / "h.json").write_text(json.dumps(dict(reversed(json.loads(plain.read_text()).items()))))
    running = eval_members("m", GRADES, finished=False)
    converted = [(name.replace("_1.json", "_1/sample.json"), value) for name, value in running]
    deflated(tmp_path / "d.eval", eval_members("m", GRADES))
    deflated(tmp_path / "e.zip", running)
    deflated(tmp_path / "f.eval", converted)
    in_frames(tmp_path / "g.eval", eval_members("m", GRADES), compress)
    assert len(scores(plain)) == 8
    assert [scores(path) for path in tmp_path.iterdir()] == [scores(plain)] * 8


@pytest.mark.parametrize("finished", [True, False])
def test_the_last_of_a_repeated_member_counts(tmp_path, finished):
    members = [*eval_members("m", GRADES, finished), ("samples/1_epoch_1.json", samples("I")[0])]
    path = deflated(tmp_path / "a.eval", members)
    assert scores(path)["1", 1, "match"] == 0
    assert ("unfinished_log" in notes(path)) != finished


def test_old_summaries_leave_the_metadata_to_the_samples(tmp_path):
    records = [{**one, "metadata": {"topic": one["id"] % 2}} for one in GRADES]
    members = dict(eval_members("m", records))
    members["summaries.json"] = [{k: v for k, v in one.items() if k != "metadata"} for one in records]
    assert logged_scores([deflated(tmp_path / "a.eval", members.items())]).labels["topic"] == [*"10" * 4]


def test_the_limit_on_expanded_bytes_holds(tmp_path, monkeypatch, compress):
    monkeypatch.setattr(limits, "EXPANDED_BYTES", replace(limits.EXPANDED_BYTES, most=50_000))
    long = samples("CCIPCICC", messages="x" * 10_000)
    assert len(scores(in_frames(tmp_path / "a.eval", eval_members("m", long), compress))) == 8
    running = eval_members("m", long, finished=False)
    for path in (deflated(tmp_path / "b.eval", running), in_frames(tmp_path / "c.eval", running, compress)):
        with pytest.raises(GenovaError, match="past the limit on the expanded bytes"):
            scores(path)
    with pytest.raises(GenovaError, match="damaged"):
        scores(in_frames(tmp_path / "d.eval", running, compress, lambda text: min(len(text), 1000)))


def test_a_log_that_is_cut_short_or_altered_is_refused_or_read_whole(tmp_path, compress):
    paths = [
        inspect_json(tmp_path / "a.json", "m", GRADES),
        deflated(tmp_path / "b.eval", eval_members("m", GRADES)),
        in_frames(tmp_path / "c.eval", eval_members("m", GRADES), compress),
    ]
    for path in paths:
        whole, wanted = path.read_bytes(), scores(path)
        for k in range(120, len(whole) - 1, 37):
            path.write_bytes(whole[:k])
            with pytest.raises(GenovaError, match="damaged or cut short"):
                scores(path)
            if path.suffix == ".eval":
                path.write_bytes(whole[:k] + bytes([whole[k] ^ 0x55]) + whole[k + 1 :])
                with suppress(GenovaError):
                    assert scores(path) == wanted or logged_scores([path]).logs[0].status == "started"


@pytest.mark.parametrize("records", [[], [{"id": 1, "epoch": 1, "scores": None}], None])
def test_a_log_without_scores_is_refused(tmp_path, records):
    done = genova("compare", inspect_json(tmp_path / "a.json", "m", records))
    assert (done.status, "there are no scores in a.json" in done.err) == (2, True)


@pytest.mark.parametrize("block", [1, 7, 64])
def test_the_stream_gives_what_the_whole_text_does(monkeypatch, block):
    monkeypatch.setattr(json_stream, "_BLOCK", block)
    elements = [-12345.678e-3, 'a "quoted" \\ é😀 text' * 3, {"k": [True, None, float("-inf")]}, [], 10**25]
    stream = json_stream.JsonStream(io.StringIO(json.dumps({"a": elements, "b": 1.5e10}, indent=1)))
    found = {key: list(stream.elements()) if key == "a" else stream.value() for key in stream.fields()}
    assert found == {"a": elements, "b": 1.5e10}


@pytest.mark.parametrize("suffix", ["json", "eval"])
def test_memory_does_not_follow_the_transcripts(tmp_path, suffix):
    records, path = samples("CI" * 300, messages="long " * 10_000), tmp_path / f"a.{suffix}"
    if suffix == "json":
        inspect_json(path, "m", records)
    else:
        deflated(path, eval_members("m", records, finished=False))
    tracemalloc.start()
    assert len(scores(path)) == 600
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 600 * 50_000 / 4
