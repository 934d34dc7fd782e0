"""Street tiles under a report's maps, which the browser fetches when the report is opened."""

import json
import re
from html import escape
from typing import NamedTuple

from planner.core.errors import InputError

OPENSTREETMAP = "https://tile.openstreetmap.org/{z}/{x}/{y}.png"
_URL = re.compile(r"(https?://(?:[a-z0-9.-]+|\[[0-9a-f:]+\])(?::\d{1,5})?)/\S*", re.IGNORECASE)


class Basemap(NamedTuple):
    url: str
    origin: str

    def element(self) -> str:
        """basemap.js reads it."""
        credit = (
            "© OpenStreetMap contributors"
            if "openstreetmap" in self.origin
            else f"Tiles: {self.origin.partition('//')[2]}"
        )
        return f'<meta name="basemap" content="{escape(json.dumps({"url": self.url, "credit": credit}))}">'


def of(url: str) -> Basemap:
    url = url.replace("{s}", "a").replace("{r}", "")
    found = _URL.fullmatch(url)
    if not found or not all(part in url for part in ("{z}", "{x}", "{y}")):
        raise InputError(f"--basemap must be the address of tiles, as {OPENSTREETMAP}, not {url!r}.")
    return Basemap(url, found[1])
