"""The record of one release: a folder in releases/, named for its commit."""

import json
import shlex
import tomllib
from dataclasses import dataclass
from pathlib import Path

FOLDER = Path(__file__).parent / "releases"


@dataclass(frozen=True)
class Release:
    name: str

    @property
    def folder(self):
        return FOLDER / self.name

    @property
    def scenario(self):
        return tomllib.loads((self.folder / "scenario.toml").read_text(encoding="utf-8"))

    def load_command(self, network):
        return ["load", self.folder / "input" / network, "--network", network, "--day", self.scenario["day"]]

    def plan_command(self, plan, name):
        asked = self.scenario["plans"][plan]
        flags = shlex.split(f"{asked['flags']} {self.scenario['run']}")
        return ["plan", asked["kind"], "--network", asked["network"], "--name", name, *flags]

    def read(self, part):
        return json.loads((self.folder / f"{part}.json").read_text(encoding="utf-8"))

    def write(self, part, value):
        (self.folder / f"{part}.json").write_text(_laid_out(value) + "\n", encoding="utf-8")


def releases():
    return [Release(path.parent.name) for path in sorted(FOLDER.glob("*/graph.json"))]


def _laid_out(value, indent=""):
    """JSON with a line for each row, flag or node, so that it can be read and searched."""
    line, inner = json.dumps(value, ensure_ascii=False), indent + " "
    if isinstance(value, dict) and len(line) > 150:
        lines = [f"{inner}{json.dumps(key)}: {_laid_out(each, inner)}" for key, each in value.items()]
        return "{\n" + ",\n".join(lines) + f"\n{indent}}}"
    if isinstance(value, list) and len(line) > 150 and isinstance(value[0], list | dict):
        lines = [inner + json.dumps(each, ensure_ascii=False) for each in value]
        return "[\n" + ",\n".join(lines) + f"\n{indent}]"
    return line
