"""The templates, styles and scripts that are installed with the report."""

from importlib.resources import files


def asset(name: str) -> str:
    return files("planner.report").joinpath("assets", name).read_text(encoding="utf-8")
