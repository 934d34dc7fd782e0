"""Every page, followed as a reader would after `planner demo`."""

import importlib
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest
import typer

from planner import cli, registry
from planner.core import options
from tests.commands import Commands
from tests.data import ROOT
from tests.graph import looking

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def blocks(page, *languages):
    found = re.findall(r"^```(\w*)\n(.*?)^```", page.read_text(encoding="utf-8"), re.M | re.S)
    return [(language, text) for language, text in found if language in languages]


def commands(text):
    """Each as its words. A command goes on past the end of a line inside quotes, or after a backslash."""
    pending = ""
    for line in text.replace("\\\n", " ").splitlines(keepends=True):
        pending += line
        try:
            words, pending = shlex.split(pending, comments=True), ""
        except ValueError:
            continue
        if words:
            yield words


@pytest.fixture(scope="module")
def demo(server, tmp_path_factory):
    folder = tmp_path_factory.mktemp("demo")
    with looking.emptied(server), pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        yield folder, Commands()("demo").out


@pytest.fixture
def reader(demo, tmp_path, monkeypatch):
    """Afterwards, whatever the page made is deleted."""
    monkeypatch.chdir(tmp_path)
    planner = Commands()
    before = [row["plan"] for row in planner.json("plans", "list")]
    yield planner
    for row in planner.json("networks", "list"):
        if row["network"] != "demo":
            planner("networks", "delete", row["network"], "--yes")
    for row in planner.json("plans", "list"):
        if row["plan"] not in before:
            planner("plans", "delete", row["plan"], "--yes")


def test_the_demo_runs_every_planner_and_what_it_suggests_works(demo, reader):
    folder, said = demo
    for kind in registry.kinds():
        assert reader.json("check", f"demo-{kind}")["valid"]
        assert (folder / "planner-demo" / f"demo-{kind}.html").stat().st_size > 100_000
    suggested = list(commands(said.partition("Then try:")[2]))
    assert len(suggested) > 3
    for words in suggested:
        assert words[1:] == ["db", "stop"] or reader(*words[1:]).out


@each_page
def test_the_examples_run(page, reader):
    names = {}
    for language, text in blocks(page, "sh", "cypher", "python"):
        if language == "python":
            exec(compile(text, page.name, "exec"), names)
        elif language == "cypher":
            assert reader.query(text), text
        elif all(words[0] == "planner" and not {"|", ">", "&&"} & set(words) for words in commands(text)):
            for words in commands(text):
                reader(*words[1:])
        else:
            program = f'planner() {{ PYTHONPATH="{ROOT}" "{sys.executable}" -m planner "$@"; }}\n'
            done = subprocess.run(["bash", "-euo", "pipefail", "-c", program + text], capture_output=True)
            assert done.returncode == 0, done.stderr.decode()


@each_page
def test_the_commands_that_need_outside_data_exist(page):
    for _, text in blocks(page, "console"):
        for words in commands(text):
            if words[0] == "make":
                assert f"\n{words[1]}:" in (ROOT / "Makefile").read_text()
            elif words[1:2] == ["-m"] and words[2].startswith("benchmarks."):
                assert importlib.util.find_spec(words[2])
            elif Path(words[0]).name == "planner":
                command, rest = typer.main.get_command(cli.app), words[1:]
                while hasattr(command, "commands"):
                    command = command.commands[rest.pop(0)]
                known = {flag for each in command.params for flag in (*each.opts, *each.secondary_opts)}
                assert {word.partition("=")[0] for word in rest if word.startswith("--")} <= known, words


@each_page
def test_the_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text(encoding="utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings]


def test_each_planner_has_the_flags_that_it_is_said_to_share():
    section = (ROOT / "docs" / "commands.md").read_text().split("### Words that the planners share")[1]
    rows = [line.split("|") for line in section.split("\n## ")[0].splitlines() if line.startswith("|")][2:]
    assert rows
    for _, _, flags, _, kinds, _ in rows:
        for kind in kinds.replace(",", " ").split():
            own = options.describe(registry.kind(kind).options)
            known = {each.flag for each in own} | {options.as_flag(each.alias) for each in own if each.alias}
            assert set(re.findall(r"--[a-z-]+", flags)) <= known, kind
