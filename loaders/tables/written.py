"""Times as they were written, before they were put on the network's day and wall clock."""

import numpy as np
import pandas as pd

from planner.loaders.cells.parts import Part
from planner.loaders.tables.joined import Joined

_TIME_OF_DAY = r"(?i)[:时点]|\d ?(h|[ap]\.?m)|\dt\d|^\d{10}"


def times(joined: Joined, column: str) -> pd.DataFrame:
    """By row: `days` since 1970, `seconds` since that midnight, `offset`, and `date_only`. NaN is none."""
    return pd.concat([_of_part(part, column) for part in joined.parts], ignore_index=True)


def _of_part(part: Part, column: str) -> pd.DataFrame:
    if column not in part.times or column not in part.cells:
        nothing = np.full(len(part.bad), np.nan)
        return pd.DataFrame({"days": nothing, "seconds": nothing, "offset": nothing, "date_only": False})
    stamps, cells = part.times[column].values, part.cells[column][1]
    days, seconds, offset = (each[cells.codes] for each in (stamps.days, stamps.seconds, stamps.offsets))
    date_only = ~np.isnan(days) & (seconds == 0) & ~cells.matches(_TIME_OF_DAY)
    return pd.DataFrame({"days": days, "seconds": seconds, "offset": offset, "date_only": date_only})
