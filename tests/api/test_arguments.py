"""Whatever a program passes, to any argument, is used or is refused with an InputError."""

import inspect
from datetime import date, datetime, timedelta

import numpy as np
import pandas as pd
import pytest

import planner as api
from planner import registry
from planner.core import options
from planner.operations.examples import starter

pytestmark = pytest.mark.slow

WRONG_ANYWHERE = [object(), np.array([1j, 2j]).astype(object), {5: 5}, 10**400, "\0\ud800"]


def calls(db, plan):
    """Each public function that takes anything, with arguments that are right."""
    tables = starter("parcels")
    return {
        api.connect: {},
        api.solve: {"kind": "parcels", "tables": tables},
        db.load: {"tables": tables, "network": "other"},
        db.plan: {"kind": "parcels"},
        db.open: {"plan": plan},
        db.move: {"source": plan, "item": "1", "to": "van"},
        db.check: {"plan": plan},
        db.query: {"text": "slowest-orders"},
        db.networkx: {"network": "n", "table": "services"},
        db.delete_plan: {"plan": plan},
        db.delete_network: {"network": "n"},
        plan.explain: {"item": 1},
        plan.export: {"to": "out"},
        plan.report: {"to": "out.html"},
    }


@pytest.fixture
def db(planner):
    with api.connect() as db:
        db.load(starter("parcels"), "n")
        yield db


def failure(function, arguments):
    given = dict(arguments)
    try:
        function(*([given.pop("text")] if "text" in given else []), **given)
    except Exception as error:
        return error
    return None


def test_every_argument_of_every_function_refuses_what_is_wrong(db, tmp_path):
    plan = db.plan("parcels")
    known, before = calls(db, plan), (db.networks(), db.plans())
    for owner in (api, db, plan):
        for name in dir(owner):
            if not name.startswith("_") and inspect.isroutine(member := getattr(owner, name)):
                assert member in known or not inspect.signature(member).parameters, name
    escaped = []
    for function, right in known.items():
        for name, parameter in inspect.signature(function).parameters.items():
            for wrong in WRONG_ANYWHERE if parameter.kind is not parameter.VAR_KEYWORD else ():
                if not isinstance(error := failure(function, right | {name: wrong}), api.InputError):
                    escaped.append((function.__name__, name, type(wrong), error))
    assert escaped == []
    assert (db.networks(), db.plans()) == before and not list(tmp_path.iterdir())


@pytest.mark.parametrize("kind", registry.kinds())
def test_every_option_of_every_planner_refuses_what_is_wrong(kind):
    escaped = []
    for option in options.describe(registry.kind(kind).options):
        for wrong in [*WRONG_ANYWHERE, pd.NA]:
            given = {"kind": kind, "tables": starter(kind), "iterations": 0, option.name: wrong}
            if not isinstance(error := failure(api.solve, given), api.InputError):
                escaped.append((option.name, type(wrong), error))
    assert escaped == []


@pytest.mark.parametrize(
    ("given", "said"),
    [
        ({"time_limit": "5"}, "--time-limit must be a number, not '5'"),
        ({"seed": None}, "--seed must be a number, not None"),
        ({"iterations": 1.5}, "--iterations must be a whole number"),
        ({"workers": True}, "--workers must be a number"),
        ({"day": 5}, "--day must be a date"),
        ({"day": pd.NaT}, "--day must be a date"),
        ({"timezone": 8}, "timezone must be text, not an int"),
        ({"columns": ["to=Ziel"]}, "columns must map our names to yours"),
    ],
)
def test_the_error_names_the_argument(given, said):
    with pytest.raises(api.InputError, match=said):
        api.solve("parcels", starter("parcels"), **given)


def test_nothing_is_replaced_or_deleted_by_a_slip(db):
    name = db.plan("parcels").name
    with pytest.raises(api.InputError, match="replace must be True or False"):
        db.load(starter("parcels"), "n", replace="no")
    with pytest.raises(api.InputError, match="plan must be text, not None"):
        db.delete_plan(None)
    assert [row["plan"] for row in db.plans()] == [name]


def test_numbers_and_flags_from_numpy_are_taken(db):
    run = {"time_limit": np.float32(60), "iterations": 1e3, "seed": np.int64(3), "workers": np.int8(1)}
    assert db.plan("parcels", replace=np.True_, substations=0, **run).planned == 3


def test_a_query_takes_what_neo4j_has_a_type_for_and_nothing_else(db):
    for value in (None, 1.5, date(2026, 1, 2), datetime(2026, 1, 2, 3), timedelta(1), {"a": [1, "b"]}):
        assert db.query("RETURN $x AS x", x=value)["x"][0] == value
    assert db.query("RETURN $x AS x", x=np.arange(2))["x"][0] == [0, 1]
    for wrong in WRONG_ANYWHERE:
        with pytest.raises(api.InputError, match="arameter x"):
            db.query("RETURN $x", x=[wrong])
    with pytest.raises(api.InputError, match="plan must be text, not a float"):
        db.query("slowest-orders", plan=1.5)


def test_a_file_is_no_home_and_a_wrong_password_is_not_shown(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(api.InputError, match="is a file"):
        api.connect(home=tmp_path / "file")
    with pytest.raises(api.InputError, match=r"^password must be text, not an int\.$"):
        api.connect(password=1234)


def test_no_keyword_of_a_load_takes_the_place_of_a_planners_option():
    names = {each.name for kind in registry.kinds().values() for each in options.describe(kind.options)}
    assert not names & set(inspect.signature(api.Database.plan).parameters)
    assert names & set(inspect.signature(api.solve).parameters) == {"cost_per_kg_km"}
    plain, dearer = (
        api.solve("streets", starter("streets"), iterations=10, cost_per_kg_km=each) for each in (None, 1)
    )
    assert dearer.objective > plain.objective
