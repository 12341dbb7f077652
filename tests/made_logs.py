"""Small simulated logs in the formats of Inspect and lm-evaluation-harness."""

import json
import struct
import warnings
import zipfile
import zlib


def samples(values, epoch=1, scorer="match", **fields):
    """One sample for each value, with ids from 1."""
    return [
        {"id": k, "epoch": epoch, "metadata": {}, "scores": {scorer: {"value": value}}, **fields}
        for k, value in enumerate(values, 1)
    ]


def header(model, status="success", **run):
    run = {"task": "quiz", "task_id": model, "task_version": 0, "model": model, "created": "1", **run}
    return {"version": 2, "status": status, "eval": run}


def inspect_json(path, model, records, **run):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(json.dumps({**header(model, **run), "samples": records, "reductions": [{}]}, indent=2))
    return path


def eval_members(model, records, finished=True, **run):
    """The members of an `.eval` log, as pairs of a name and a value."""
    start = {key: value for key, value in header(model, **run).items() if key != "status"}
    members = [("_journal/start.json", start)]
    members += [(f"samples/{one['id']}_epoch_{one['epoch']}.json", one) for one in records]
    if finished:
        summaries = [{key: value for key, value in one.items() if key != "messages"} for one in records]
        members += [("summaries.json", summaries), ("header.json", header(model, **run))]
    return members


def deflated(path, members):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive, warnings.catch_warnings():
        warnings.simplefilter("ignore")  # a name may recur
        for name, value in members:
            archive.writestr(name, json.dumps(value))
    return path


def in_frames(path, members, compress, declared=len):
    """A ZIP file whose members are two Zstandard frames each. `declared` gives the size that each claims."""
    body = directory = b""
    for name, value in members:
        text = json.dumps(value).encode()
        packed = compress(text[:9]) + compress(text[9:])
        fields = (63, 0, 93, 0, 33, zlib.crc32(text), len(packed), declared(text), len(name), 0)
        common = struct.pack("<5H3L2H", *fields)
        directory += b"PK\1\2?\0" + common + struct.pack("<3H2L", 0, 0, 0, 0, len(body)) + name.encode()
        body += b"PK\3\4" + common + name.encode() + packed
    end = struct.pack("<4H2LH", 0, 0, len(members), len(members), len(directory), len(body), 0)
    path.write_bytes(body + directory + b"PK\5\6" + end)
    return path


def documents(values, metric="acc", used="none"):
    """One line for each value. With no filter `used`, they are as version 0.4.5 wrote them."""
    named = {"filter": used, "metrics": [metric]} if used else {}
    return [
        {
            "doc_id": k,
            "doc": {},
            "target": 1,
            "filtered_resps": [],
            **named,
            "doc_hash": f"h{k}",
            metric: value,
        }
        for k, value in enumerate(values)
    ]


def harness_run(folder, model, tasks, time="2026-01-01T00-00-00.0", configs=None, **results):
    """A model's folder, with a file of samples for each task and a file of results."""
    own = folder / model.replace("/", "__")
    own.mkdir(parents=True, exist_ok=True)
    for task, lines in tasks.items():
        (own / f"samples_{task}_{time}.jsonl").write_text("".join(json.dumps(one) + "\n" for one in lines))
    document = {"results": {}, "configs": configs or {}, "model_name": model, **results}
    (own / f"results_{time}.json").write_text(json.dumps(document))
    return own
