"""The kinds of vehicle for which an extract can be loaded."""

from typing import Any, NamedTuple

from planner.core.errors import InputError
from planner.loaders.spec import Hints


class Profile(NamedTuple):
    modes: tuple[str, ...]  # OSM's names for the vehicle, the closest first
    height_m: float
    weight_t: float
    top_kmh: float
    u_turn_minutes: float
    speed_factor: float = 1

    @property
    def bike(self) -> bool:
        return self.modes[0] == "bicycle"


PROFILES = {
    "car": Profile(("motorcar", "motor_vehicle", "vehicle"), 2, 2, 130, 1),
    "truck": Profile(("hgv", "motor_vehicle", "vehicle"), 4, 18, 80, 2),
    "bike": Profile(("bicycle", "vehicle"), 0, 0, 16, 0.1),
}


def chosen(hints: Hints) -> Profile:
    if (hints.profile or "car") not in PROFILES:
        raise InputError(f"--profile must be one of {', '.join(PROFILES)}, not {hints.profile!r}.")
    own: dict[str, Any] = {}
    for name in ("height_m", "weight_t", "speed_factor"):
        if (value := getattr(hints, name)) is not None:
            if isinstance(value, bool) or not isinstance(value, int | float) or not 0.01 <= value <= 1000:
                raise InputError(f"--{name.replace('_', '-')} must be a number from 0.01 to 1000.")
            own[name] = value
    return PROFILES[hints.profile or "car"]._replace(**own)


def given(hints: Hints) -> str:
    """The flags of a vehicle that the user gave."""
    names = ("profile", "height_m", "weight_t", "speed_factor")
    return ", ".join(f"--{name.replace('_', '-')}" for name in names if getattr(hints, name) is not None)
