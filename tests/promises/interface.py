"""What the imported planner declares: its commands and flags, planners' options, queries and Python names."""

import inspect
import json
from enum import Enum
from typing import get_args, get_type_hints

import typer

import planner
from planner import cli, registry
from planner.core import options
from planner.cypher import named


def declared():
    found = {
        "commands": dict(_commands(typer.main.get_command(cli.app), "planner")),
        "options": {name: _options(kind) for name, kind in registry.kinds().items()},
        "queries": {name: _query(query) for name, query in named.queries().items()},
        "python": dict(_python()),
    }
    return json.loads(json.dumps(found, default=str))


def _commands(command, words):
    # From the function's annotations, as Typer's versions differ in how they hold a parameter's type.
    arguments, flags, hints = [], {}, get_type_hints(command.callback) if command.callback else {}
    for parameter in command.params:
        said = _parameter(parameter, hints[parameter.name])
        if parameter.param_type_name == "argument":
            arguments.append(said)
        else:
            flags |= dict.fromkeys([*parameter.opts, *parameter.secondary_opts], said)
    yield words, {"arguments": arguments, "flags": flags}
    for name, each in getattr(command, "commands", {}).items():
        yield from _commands(each, f"{words} {name}")


def _parameter(parameter, hint):
    while get_args(hint):  # `list[str] | None` holds str
        hint = get_args(hint)[0]
    choices = [each.value for each in hint] if issubclass(hint, Enum) else []
    return _without_blanks(
        type="str" if choices else hint.__name__.lower(),
        default=parameter.default,
        choices=choices,
        many=parameter.multiple or parameter.nargs == -1,
        required=parameter.required,
    )


def _options(kind):
    """The command line takes these as text, so their types and defaults are not among its own."""
    return {
        each.name: _without_blanks(
            flag=each.flag,
            type=each.type.__name__,
            default=each.default,
            choices=each.choices,
            many=each.many,
            range=each.range if each.type in (int, float) else None,
        )
        for each in options.describe(kind.options)
    }


def _query(query):
    return {
        name: _without_blanks(default=query.defaults.get(name), required=name not in query.defaults)
        for name in query.parameters
    }


def _python():
    for name in planner.__all__:
        member = getattr(planner, name)
        if not inspect.isclass(member):
            yield name, _signature(member)
            continue
        yield name, {"is": [base.__name__ for base in member.__mro__]}
        for inner, each in vars(member).items():
            if not inner.startswith("_") or inner in ("__enter__", "__exit__"):
                yield f"{name}.{inner}", _signature(each) if callable(each) else {"is": ["property"]}


def _signature(function):
    arguments, keywords, takes = [], {}, ["function"]
    for each in inspect.signature(function).parameters.values():
        required = each.default is each.empty
        said = _without_blanks(default=None if required else repr(each.default), required=required)
        if each.kind in (each.VAR_POSITIONAL, each.VAR_KEYWORD):
            takes.append(f"open to any {each.kind.description} argument")
        if each.kind in (each.POSITIONAL_ONLY, each.POSITIONAL_OR_KEYWORD):
            arguments.append(said | ({} if each.kind is each.POSITIONAL_ONLY else {"name": each.name}))
        if each.kind in (each.POSITIONAL_OR_KEYWORD, each.KEYWORD_ONLY):
            keywords[each.name] = said
    return {"is": takes, "arguments": arguments, "keywords": keywords}


def _without_blanks(**facts):
    return {
        name: fact
        for name, fact in facts.items()
        if fact is not None and fact is not False and fact not in ([], ())
    }
