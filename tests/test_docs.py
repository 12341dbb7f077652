"""The manual's commands run, its excerpts are real, and its references are complete."""

import os
import re
import shlex
import shutil
import subprocess
from pathlib import Path

import pytest

from genova_py import cli
from genova_py.inputs.control import kinds, schema
from tests.helpers import ROOT, genova

PAGES = {
    str(path.relative_to(ROOT)): path for path in (ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md")))
}
BLOCK = re.compile(r"(?:<!-- (save as|append to) (\S+) -->\n)?```(\w+)\n(.*?)```", re.DOTALL)


def text(*names):
    return "\n".join(PAGES[name].read_text("utf-8") for name in names or PAGES)


def shell(line):
    """A command's output. `genova` runs in this process, which is quicker."""
    words = shlex.split(line, comments=True)
    if words[0] != "genova":
        return subprocess.run(line, shell=True, check=True, capture_output=True, text=True).stdout
    arguments, target = (words[1:-2], words[-1]) if ">" in words else (words[1:], None)
    done = genova(*arguments)
    assert done.status == 0, f"{line}\n{done.err}"
    if target:
        Path(target).write_text(done.out, "utf-8")
    return done.out


@pytest.mark.parametrize("name", [name for name in PAGES if re.search("```(sh|python)", text(name))])
def test_commands_run_and_excerpts_are_in_their_output(name, tmp_path, monkeypatch, capsys):
    for folder in ("control_files", "sample_data"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    monkeypatch.chdir(tmp_path)
    output = ""
    for action, file, language, body in BLOCK.findall(text(name)):
        if action:
            with Path(file).open("a" if action == "append to" else "w", encoding="utf-8") as stream:
                stream.write(body)
        elif language == "sh":
            output = "".join(map(shell, body.splitlines()))
        elif language == "python":
            exec(body, {})
            output = capsys.readouterr().out
        elif language == "text":
            for excerpt in body.split("\n...\n"):
                assert " ".join(excerpt.split()) in " ".join(output.split())


@pytest.mark.parametrize("target", sorted(set(re.findall(r"(?:`|\$ )make ([\w-]+)", text()))))
def test_make_targets_exist_and_their_scripts_import(target):
    recipe = subprocess.run(
        ["make", "--dry-run", target], cwd=ROOT, check=True, capture_output=True, text=True
    ).stdout
    assert recipe.strip()
    for module in re.findall(r"python -m (benchmarks\S+)", recipe):
        assert __import__(module, fromlist=["*"])


def test_the_demo_prints_a_report(monkeypatch):
    (command,) = re.findall(r"\$\(BIN\)/(genova .*)", (ROOT / "Makefile").read_text())
    monkeypatch.chdir(ROOT)
    assert "Summary" in shell(command).splitlines()


def test_every_command_and_option_is_in_the_reference():
    page = text("docs/commands.md")
    shared = set(re.findall(r"`(--[\w-]+)", page.partition("## Output")[2].partition("## Tables")[0]))
    for name, command in cli.genova.commands.items():
        (line,) = (line for line in page.splitlines() if line.startswith(f"| `genova {name}"))
        options = {
            option for parameter in command.params for option in parameter.opts if option.startswith("--")
        }
        assert set(re.findall(r"`(--[\w-]+)", line)) | (shared if "--table" in options else set()) == options


def keys(kind):
    if isinstance(kind, kinds.Record):
        return {*kind.keys, *(key for inner, _ in kind.keys.values() for key in keys(inner))}
    if isinstance(kind, kinds.Choice):
        return {choice for choice in kind.choices if len(choice) > 1}
    return {
        key
        for part in ("item", "short", "record")
        if hasattr(kind, part)
        for key in keys(getattr(kind, part))
    }


def test_every_key_and_choice_is_in_the_manual():
    code = " ".join(re.findall("`(.*?)`", text("docs/control-file.md", "docs/data.md", "docs/simulation.md")))
    assert keys(schema.CONTROL) <= set(re.findall(r"[\w-]+", code))


@pytest.mark.parametrize("name", PAGES)
def test_links_lead_somewhere(name):
    for file, anchor in re.findall(r"\]\(([^)#:]*)(?:#([^)]*))?\)", text(name)):
        target = PAGES[name].parent / file if file else PAGES[name]
        assert target.exists(), file
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE)
            assert anchor in [
                re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings
            ]
    assert name == "README.md" or f"({name})".replace(os.sep, "/") in text("README.md")
