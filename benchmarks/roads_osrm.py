"""Writes TOWN-trips.csv into this folder: OSRM's car times between 200 pairs of positions on the streets.

python -m benchmarks.roads_osrm EXTRACT...     needs osrm-bindings, and so Python 3.12 or later
"""

import csv
import subprocess
import sys
import tempfile
from pathlib import Path

import osmium
import osrm

from benchmarks.roads_audit import Map

HEADER = ("from_lon", "from_lat", "to_lon", "to_lat", "depart_at", "osrm_seconds", "osrm_m")


def write(extract: Path, folder: Path) -> None:
    name, home = extract.name.partition(".")[0], Path(osrm.__file__).parent
    prepared, copy = folder / f"{name}.osrm", folder / f"{name}.osm.pbf"
    with osmium.SimpleWriter(copy) as writer:
        for each in osmium.FileProcessor(extract):
            writer.add(each)
    for tool, *words in (("extract", "-p", home / "share/profiles/car.lua", copy), ("contract", prepared)):
        subprocess.run([home / f"bin/osrm-{tool}", "-t", "1", *words], check=True, capture_output=True)
    engine = osrm.OSRM(str(prepared))
    with Path(f"{name}-trips.csv").open("w", newline="") as file:
        rows = csv.writer(file)
        rows.writerow(HEADER)
        for start, end in Map(extract).doors(400, 2).reshape(-1, 2, 2).tolist():
            try:
                route = engine.Route(osrm.RouteParameters(coordinates=[tuple(start), tuple(end)]))["routes"][
                    0
                ]
            except RuntimeError:  # it finds no route
                continue
            rows.writerow([*start, *end, "12:00", route["duration"], route["distance"]])


if __name__ == "__main__":
    for word in sys.argv[1:]:
        with tempfile.TemporaryDirectory() as scratch:
            write(Path(word), Path(scratch))
