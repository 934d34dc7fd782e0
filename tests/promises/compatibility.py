"""What a later release may do to an earlier one's interface and values: add, and nothing else.

Each function yields a sentence for each thing that was taken away or changed.
"""

import math

_WIDER = {"int": {"float", "str"}, "float": {"str"}, "path": {"str"}}


def declarations(then, now):
    for part in then:
        for name, old in then[part].items():
            if (new := now[part].get(name)) is None:
                yield f"{name} is gone from the {part}"
            elif part in ("options", "queries"):
                yield from _named(name, old, new)
            else:
                yield from _call(name, old, new)


def _call(where, old, new):
    for lost in set(old.get("is", ())) - set(new.get("is", ())):
        yield f"{where} is no longer: {lost}"
    before, after = (dict(enumerate(each.get("arguments", ()))) for each in (old, new))
    yield from _named(f"{where}, argument", before, after)
    yield from _named(where, old.get("flags", {}), new.get("flags", {}))
    # A new required argument was caught above; one that could only be given by position may gain a name.
    positional = {each.get("name") for each in after.values()} - old.get("keywords", {}).keys()
    keywords = {name: each for name, each in new.get("keywords", {}).items() if name not in positional}
    yield from _named(where, old.get("keywords", {}), keywords)


def _named(where, old, new):
    for name in old.keys() - new.keys():
        yield f"{where} {name} is gone"
    for name, parameter in new.items():
        if name in old:
            yield from (f"{where} {name} {change}" for change in _parameter(old[name], parameter))
        elif parameter.get("required"):
            yield f"{where} {name} is new, and required"


def _parameter(old, new):
    for fact in ("name", "flag", "many"):
        if fact in old and new.get(fact) != old[fact]:
            yield f"has changed its {fact}"
    if old.get("type") != new.get("type") and new.get("type") not in _WIDER.get(old.get("type"), ()):
        yield f"has changed its type from {old.get('type')} to {new.get('type')}"
    if not old.get("required") and new.get("required"):
        yield "is now required"
    elif not old.get("required") and old.get("default") != new.get("default"):
        yield f"has changed its default from {old.get('default')} to {new.get('default')}"
    if "choices" in new and not ("choices" in old and set(old["choices"]) <= set(new["choices"])):
        yield "has fewer choices"
    if "range" in old and "range" in new:
        (least, most), (new_least, new_most) = old["range"], new["range"]
        if new_least > least or new_most < most:
            yield "has a narrower range"


def keys(then, now):
    for path, kind in then.items():
        if path not in now:
            yield f"{path} is gone"
        elif kind is not None and now[path] != kind:
            yield f"{path} was {kind}, and is {now[path]}"


def columns(then, now):
    """New columns go last, as a reader may count them from the left."""
    for table, names in then.items():
        if table not in now or now[table][: len(names)] != names:
            yield f"{table} had the columns {names}, and has {now.get(table)}"


def exported(then, now):
    """Rows stay as they were, but for cells at their end."""
    for name, rows in then.items():
        later = now.get(name)
        if later is not None and rows and name.endswith(".csv"):
            later = [row[: len(rows[0])] for row in later]
        if later is not None and name.endswith("skipped.csv"):  # its order is Neo4j's, which is undefined
            rows, later = sorted(rows), sorted(later)
        yield from values(rows, later, name)


def values(then, now, where=""):
    """An object may gain keys, and a fraction may lose its rounding error."""
    if isinstance(then, dict) and isinstance(now, dict):
        for key, each in then.items():
            yield from values(each, now[key], f"{where}.{key}") if key in now else [f"{where}.{key} is gone"]
    elif isinstance(then, list) and isinstance(now, list) and len(then) == len(now):
        for at, pair in enumerate(zip(then, now, strict=True)):
            yield from values(*pair, f"{where}[{at}]")
    elif then != now and not _close(then, now):
        yield f"{where} was {then!r}, and is {now!r}"


def _close(then, now):
    if isinstance(then, str) and not (isinstance(now, str) and "." in then):
        return False  # the id 007 is not 7
    try:
        return math.isclose(float(then), float(now), rel_tol=1e-9, abs_tol=1e-6)
    except (TypeError, ValueError):
        return False
