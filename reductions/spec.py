"""Read one part of a spec, `name[:value][,key=value...]`, against its plug-in's signature."""

import inspect
from collections.abc import Iterable
from dataclasses import dataclass
from difflib import get_close_matches
from inspect import Parameter
from typing import Any, Literal, get_args, get_origin

from pydantic import ConfigDict, TypeAdapter, ValidationError

from networks.errors import Fault, InputError
from networks.findings import suggest
from reductions import registry
from reductions.plugin import Plugin


@dataclass(frozen=True)
class Step:
    """One part of a chain. `arguments` holds the value and every key by name, with defaults filled in."""

    text: str
    name: str
    plugin: Plugin
    arguments: dict[str, Any]


def read_step(text: str) -> Step:
    """Parse one step of a spec, and convert its value and keys. Raises `InputError` with every fault."""
    head, *pairs = (piece.strip() for piece in text.split(","))
    name, colon, value = (piece.strip() for piece in head.partition(":"))
    entries = registry.installed()
    if name not in entries:
        problem = f"there is no reduction called {name!r}" if name else "a reduction's name is missing"
        raise InputError(Fault("", problem, suggest(name, entries)))
    plugin = registry.load(entries[name])
    parameters = list(inspect.signature(plugin, eval_str=True).parameters.values())[2:]
    positional = next((p for p in parameters if p.kind is p.POSITIONAL_OR_KEYWORD), None)
    keys = {p.name: p for p in parameters if p.kind is p.KEYWORD_ONLY}

    key, equals, _ = value.partition("=")
    if equals and get_close_matches(key.strip(), keys, cutoff=0.7):
        pairs, colon = [value, *pairs], ""  # the value is left out, as in auto:days=15
    given, faults = _read_keys(name, pairs, keys)
    if positional is None and colon:
        faults.append(Fault("", f"{name} takes no value", f"Remove ':{value}'."))
    elif positional and colon:
        given[positional.name] = value

    arguments = {}
    for parameter in ([positional] if positional else []) + list(keys.values()):
        try:
            arguments[parameter.name] = _convert(name, parameter, given.get(parameter.name))
        except InputError as error:
            faults.extend(error.faults)
    if faults:
        raise InputError(faults)
    return Step(text, name, plugin, arguments)


def _read_keys(name: str, pairs: list[str], known: Iterable[str]) -> tuple[dict[str, str], list[Fault]]:
    given: dict[str, str] = {}
    faults = []
    for pair in pairs:
        key, equals, value = (piece.strip() for piece in pair.partition("="))
        if not equals:
            fix = "Put key=value after each comma, and join reductions with +."
            faults.append(Fault("", f"{pair!r} is not key=value", fix))
        elif key not in known:
            fix = suggest(key, known) if known else "Remove it."
            faults.append(Fault("", f"{name} has no key {key!r}", fix))
        elif key in given:
            faults.append(Fault("", f"{key} is given twice", "Keep one."))
        else:
            given[key] = value
    return given, faults


def _convert(name: str, parameter: Parameter, text: str | None) -> Any:
    if text is None and parameter.default is not parameter.empty:
        return parameter.default
    kind = str if parameter.annotation is parameter.empty else parameter.annotation
    choices = {str(choice): choice for choice in get_args(kind)} if get_origin(kind) is Literal else {}
    if not text:
        lead = f"{name},{parameter.name}=" if parameter.kind is parameter.KEYWORD_ONLY else f"{name}:"
        forms = " or ".join(lead + choice for choice in choices or [parameter.name.upper()])
        raise InputError(Fault("", f"the {parameter.name} is missing", f"Write {forms}."))
    problem = f"the {parameter.name} cannot be {text!r}"
    if choices:
        if text not in choices:
            raise InputError(Fault("", problem, suggest(text, choices)))
        return choices[text]
    try:
        return TypeAdapter(kind, config=ConfigDict(allow_inf_nan=False)).validate_python(text)
    except ValidationError as error:
        wanted = error.errors()[0]["msg"].partition(", unable")[0].removeprefix("Value error, ")
        wanted = wanted.replace("Input should", "It must")
        raise InputError(Fault("", problem, f"{wanted}.")) from None
