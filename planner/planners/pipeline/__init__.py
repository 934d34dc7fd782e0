"""Capsules in pipes, where none may stop, meet or pass another."""

from planner.core.protocol import Kind
from planner.planners.pipeline.options import Options

KINDS = (
    Kind(
        name="pipeline",
        summary="Start every capsule so that none meet and the last arrives soonest.",
        package=__name__,
        options=Options,
        reads=("stations", "pipes", "capsules"),
        needs=("capsules",),
        items="capsules",
        objective="step of the last arrival",
        measure="ends",
    ),
)
