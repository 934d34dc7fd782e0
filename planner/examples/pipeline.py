"""A capsule pipeline that we made up, under Hangzhou: a trunk from the freight hub, with three branches."""

import numpy as np
import pandas as pd

from planner.examples import DemoPlan

DEMO_PLANS = (
    DemoPlan(
        "demo-pipeline",
        "pipeline",
        {"after": "demo-parcels", "start": "2026-11-12T06:00", "step_seconds": 60},
        time_limit=2,
    ),
)

_STATIONS = (
    ("HUB", "Freight Hub", 120.40, 30.24),
    ("XIA", "Xiaoshan", 120.28, 30.19),
    ("BIN", "Binjiang", 120.20, 30.19),
    ("QIA", "Qianjiang", 120.22, 30.25),
    ("EAS", "East Station", 120.21, 30.29),
    ("JIU", "Jiubao", 120.28, 30.31),
    ("WUL", "Wulin", 120.16, 30.27),
    ("GON", "Gongchen", 120.14, 30.32),
    ("HUA", "Huanglong", 120.13, 30.25),
    ("XIX", "Xixi", 120.07, 30.28),
)
_PIPES = (
    *(("HUB", "XIA", 12), ("XIA", "QIA", 9), ("QIA", "WUL", 6), ("WUL", "HUA", 3), ("HUA", "XIX", 6)),
    *(("XIA", "BIN", 8), ("QIA", "EAS", 5), ("EAS", "JIU", 7), ("WUL", "GON", 6)),
)


def demo() -> dict[str, pd.DataFrame]:
    """Twenty capsules carry orders on from the hub. Sixty more are the town's own, ready within two hours."""
    rng = np.random.default_rng(8)
    stations = pd.DataFrame(_STATIONS, columns=["station", "name", "lon", "lat"])
    ids = stations["station"].to_numpy()
    onward = {
        "from": "HUB",
        "to": rng.choice(ids[1:], 20),
        "ready": 0,
        "order": np.arange(41, 61).astype(str),
    }
    trips = np.array([rng.choice(ids, 2, replace=False) for _ in range(60)])
    local = {"from": trips[:, 0], "to": trips[:, 1], "ready": 10 * np.sort(rng.integers(12, size=60))}
    capsules = pd.concat([pd.DataFrame(onward), pd.DataFrame(local)], ignore_index=True)
    capsules.insert(0, "capsule", [f"C{number}" for number in range(1, len(capsules) + 1)])
    pipes = pd.DataFrame(_PIPES, columns=["from", "to", "length"])
    return {"stations": stations, "pipes": pipes, "capsules": capsules}


def starter() -> dict[str, pd.DataFrame]:
    pipes = [("Depot", "Market", 4), ("Market", "Hospital", 3), ("Market", "Harbour", 5)]
    capsules = [
        ("C1", "Depot", "Hospital", 0),
        ("C2", "Depot", "Harbour", 0),
        ("C3", "Harbour", "Depot", 0),
        ("C4", "Hospital", "Harbour", 2),
        ("C5", "Market", "Depot", 6),
    ]
    return {
        "pipes": pd.DataFrame(pipes, columns=["from", "to", "length"]),
        "capsules": pd.DataFrame(capsules, columns=["capsule", "from", "to", "ready"]),
    }
