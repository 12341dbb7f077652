"""Describe what users can rely on in this commit.

At a release, record it with `python -m tests.release.interface > tests/release/VERSION.json`.
"""

import dataclasses
import inspect
import json
import re
from importlib import import_module

import genova_py
from genova_py import cli
from tests.helpers import ROOT, genova

HOMES = {
    "genova_py": [name for name in genova_py.__all__ if name != "__version__"],
    "genova_py.api": ["Results", "analyze", "run"],
    "genova_py.errors": ["GenovaError", "Note"],
    "genova_py.results": ["Failure", "Run"],
}
SAMPLES = ROOT / "sample_data"
REPORTS = [
    ("run", ROOT / "tests/stored/version-1.yaml"),
    ("simulate", ROOT / "control_files/planning.yaml", "--trials", 2),
    ("run", ROOT / "tests/stored/version-1-variables.yaml"),
    ("compare", SAMPLES / "judged.csv", "--design", "model x question x judge"),
    ("analyze", SAMPLES / "shrout-fleiss.csv", "--design", "target x judge", "--show", "icc"),
    ("analyze", SAMPLES / "diary.csv", "--design", "person x day x item", "--show", "change"),
    ("analyze", SAMPLES / "gauge.csv", "--design", "trial:(part x operator)", "--show", "gauge"),
    (
        "analyze",
        SAMPLES / "assay.csv",
        "--design",
        "replicate:run:day",
        "--by",
        "sample",
        "--show",
        "precision",
    ),
    ("analyze", SAMPLES / "quiz.csv", "--design", "person x item", "--set", "scale=latent"),
]
"""Between them, these commands give every table."""


def commands():
    return {
        name: {
            parameter.opts[0] if parameter.param_type_name == "option" else f"argument {k + 1}": {
                "required": parameter.required,
                "flag": getattr(parameter, "is_flag", False),
                "several": parameter.multiple or parameter.nargs < 0,
                "choices": list(getattr(parameter.type, "choices", [])),
            }
            for k, parameter in enumerate(command.params)
        }
        for name, command in cli.genova.commands.items()
    }


def signature(function):
    """Each public parameter's name, kind and default, in order."""
    return [
        [one.name, one.kind.name, "required" if one.default is one.empty else repr(one.default)]
        for one in inspect.signature(function).parameters.values()
        if not one.name.startswith("_")
    ]


def library():
    """The signature of every public function, class and method. A property has none."""
    found = {}
    for module, names in HOMES.items():
        for name in names:
            value = getattr(import_module(module), name)
            found[f"{module}.{name}"] = signature(value)
            for member, part in vars(value).items() if dataclasses.is_dataclass(value) else ():
                if not member.startswith("_") and (callable(part) or isinstance(part, property)):
                    found[f"{module}.{name}.{member}"] = signature(part) if callable(part) else []
    return found


def report():
    """The keys of the JSON report, and the columns of each table, in order."""
    keys, tables = {}, {}
    for arguments in REPORTS:
        document = json.loads(genova(*arguments, "--format", "json").out)
        run = document["runs"][0]
        keys = keys or {"document": list(document), "run": list(run), "note": list(run["notes"][0])}
        for name, rows in run["tables"].items():
            tables.setdefault(name, list(rows[0]))
    return keys, tables


def control_keys(schema=None, path=""):
    """Every key of a control file as a dotted path, and every choice as path=choice."""
    schema = schema or json.loads(genova("schema").out)
    found = {f"{path}={choice}" for choice in schema.get("enum", [])}
    for key, inner in schema.get("properties", {}).items():
        own = f"{path}.{key}".lstrip(".")
        found |= {own, *control_keys(inner, own)}
    for inner in (*schema.get("anyOf", []), schema.get("items"), schema.get("additionalProperties")):
        found |= set(control_keys(inner, path)) if isinstance(inner, dict) else set()
    return sorted(found)


def note_codes():
    """The codes of the manual's table, which another test holds true."""
    return sorted(re.findall(r"^\| `(\w+)` \|", (ROOT / "docs/notes.md").read_text("utf-8"), re.MULTILINE))


def describe():
    keys, tables = report()
    return {
        "commands": commands(),
        "library": library(),
        "json": keys,
        "tables": tables,
        "control_keys": control_keys(),
        "note_codes": note_codes(),
    }


if __name__ == "__main__":
    print(json.dumps(describe(), indent=1))
