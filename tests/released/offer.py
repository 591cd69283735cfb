"""Describe what the importable Rt Atlas offers, through what is public alone."""

import calendar
import csv
import dataclasses
import enum
import inspect
import json
import pkgutil
import shlex
import typing
from collections import defaultdict
from contextlib import chdir
from importlib import import_module
from xml.etree import ElementTree

import click
import numpy as np
from click.testing import CliRunner

import site_builder
from site_builder.cli import main

_BEHAVIOUR = {"__call__", "__getitem__", "__iter__", "__len__"}
_SOURCE_FACTS = ("name", "credit", "weekly", "generation_time", "k", "delay_days", "last_date")


def python_api(*, brief=False):
    """``brief`` describes a public class only once, not again wherever it is returned."""
    offered = {name: getattr(site_builder, name) for name in site_builder.__all__}
    for module in pkgutil.iter_modules(site_builder.__path__):
        if module.ispkg:
            package = import_module(f"site_builder.{module.name}")
            for name in getattr(package, "__all__", ()):
                offered[f"{module.name}.{name}"] = getattr(package, name)
    for name, error in vars(import_module("site_builder.errors")).items():
        if _is_error(error):
            offered[f"errors.{name}"] = error
    public = [each for each in offered.values() if brief and inspect.isclass(each)]
    return {name: describe(each, public) for name, each in offered.items()}


def describe(thing, public=()):
    if _is_error(thing):
        return {"bases": [base.__name__ for base in thing.__mro__[1:-2]]}
    if isinstance(thing, enum.EnumType):
        values = {name: member.value for name, member in thing.__members__.items()}
        return {"values": values} | _members(thing, public)
    if inspect.isclass(thing):
        return {"call": _parameters(thing)} | _members(thing, public)
    if callable(thing):
        return _function(thing, public)
    return {"value": _shown(thing)}


def _is_error(thing):
    return inspect.isclass(thing) and issubclass(thing, Exception)


def _function(function, seen):
    returned = _reached(inspect.signature(function).return_annotation, seen)
    return {"call": _parameters(function)} | ({"returns": returned} if returned else {})


def _members(kind, seen):
    ours = ("site_builder", kind.__module__)
    own = [base for base in reversed(kind.__mro__) if base.__module__.startswith(ours)]
    fields = {name: hint for base in own for name, hint in inspect.get_annotations(base).items()}
    members = {name: member for base in own for name, member in vars(base).items()}
    names = [name for name in fields | members if name[0] != "_" or name in _BEHAVIOUR]
    names = [name for name in names if name not in getattr(kind, "__members__", ())]
    described = {"attributes": names}
    if issubclass(kind, tuple):  # callers unpack it, so it cannot even grow
        described["unpacks"] = ", ".join(kind._fields)
    for name in names:
        member = getattr(kind, name, None)
        getter = getattr(member, "fget", None) or getattr(member, "func", None)
        hint = inspect.signature(getter).return_annotation if getter else fields.get(name)
        if inspect.isfunction(member) or inspect.ismethod(member):
            described[f".{name}"] = _function(member, seen)
        elif reached := _reached(hint, seen):
            described[f".{name}"] = reached
    return described


def _reached(hint, seen):
    """The members of a result whose class is private: its name may change, but they may not."""
    if inspect.isclass(hint) and hint.__module__.startswith("site_builder"):
        return {} if hint in seen else _members(hint, [*seen, hint])
    return next(filter(None, (_reached(part, seen) for part in typing.get_args(hint))), {})


def _parameters(function):
    """As they are written in a ``def``, without the annotations."""
    written = []
    for each in inspect.signature(function).parameters.values():
        if each.kind is each.KEYWORD_ONLY and not any(text[0] == "*" for text in written):
            written.append("*")
        stars = {each.VAR_POSITIONAL: "*", each.VAR_KEYWORD: "**"}.get(each.kind, "")
        default = "" if each.default is each.empty else f"={_shown(each.default)}"
        name = f"{each.name}/" if each.kind is each.POSITIONAL_ONLY else each.name
        written.append(stars + name + default)
    return written


def _shown(value):
    if dataclasses.is_dataclass(value):  # a new optional field leaves the value as it was
        fields = [(field, getattr(value, field.name)) for field in dataclasses.fields(value)]
        given = [f"{f.name}={_shown(v)}" for f, v in fields if _shown(v) != _shown(f.default)]
        return f"({', '.join(given)})"
    if isinstance(value, tuple):
        return f"({', '.join(map(_shown, value))})"
    return repr(value.tolist() if isinstance(value, np.ndarray | np.generic) else value)


def commands(group=main):
    context = click.Context(group, **group.context_settings)
    named = {name: group.get_command(context, name) for name in group.list_commands(context)}
    return {name: _command(each, context) for name, each in ({"rt-atlas": group} | named).items()}


def _command(command, context):
    arguments, required, flags = [], [], {}
    for each in command.get_params(context):
        facts = each.to_info_dict()
        if isinstance(each, click.Argument):
            # Users never type an argument's name, so only its place counts.
            default = "" if each.required else f"={facts['default']}"
            arguments.append(f"argument{len(arguments) + 1}{default}")
            continue
        flag = {"takes": "nothing" if each.is_flag else each.type.name}
        if facts["default"] is not None and (facts["default"] or not each.is_flag):
            flag["default"] = str(facts["default"])
        else:
            flag["default"] = None
        flag |= {key: list(facts["type"][key]) for key in {"choices", "formats"} & {*facts["type"]}}
        flag |= {"repeats": True} if each.multiple else {}
        flags |= dict.fromkeys([*each.opts, *each.secondary_opts], flag)
        required += each.opts[:1] if each.required else []
    return {"call": [*arguments, "*", *required] if required else arguments} | flags


def run(line, folder, today=None):
    clock = {"SOURCE_DATE_EPOCH": str(calendar.timegm(today.timetuple()))} if today else None
    with chdir(folder):
        result = CliRunner().invoke(main, shlex.split(line), env=clock, catch_exceptions=False)
    assert result.exit_code == 0, result.output
    assert "is left out:" not in result.output, result.output
    assert "failed and is left out" not in result.output, result.output
    return result.stdout


def output(line, folder):
    """The columns or JSON keys that a command writes, or the kinds that ``sources`` lists."""
    text = run(line, folder)
    if line == "sources":
        return [row.split()[0] for row in text.partition("\n\n")[0].splitlines()]
    if "--json" in line:
        return {key: list(fields) for key, fields in json.loads(text).items()}
    return next(csv.reader(text.splitlines()))


def routes(site):
    """File names by folder. Only the site's own pages load scripts, styles and figures."""
    found = defaultdict(list)
    for path in sorted(site.rglob("*.*")):
        name = path.relative_to(site)
        if name.suffix in (".html", ".xml") or name.parts[0] == "data":
            found[name.parent.as_posix()].append(name.name)
    return dict(found)


def columns(site):
    found = {}
    for path in sorted((site / "data").rglob("*.csv")):
        with path.open(encoding="utf-8", newline="") as file:
            found[path.relative_to(site / "data").as_posix()] = next(csv.reader(file))
    return found


def index_keys(site):
    index = _index(site)
    regions = defaultdict(list)
    for region in index["regions"]:
        regions[region["source"]].append(region)
    return {
        "schema": index["schema"],
        "keys": list(index),
        "methods": _listed(index["methods"]),
        "sources": {
            source["id"]: {
                "keys": list(source),
                "lag_days": list(source["lag_days"]),
                "regions": _listed(regions[source["id"]]),
            }
            for source in index["sources"]
        },
    }


def _listed(entries):
    keys = [key for key in entries[0] if all(key in entry for entry in entries)]
    return {"keys": keys, "ids": [entry["id"] for entry in entries]}


def _index(site):
    return json.loads((site / "data" / "regions.json").read_text("utf-8"))


def as_read(site):
    """What a build took from its settings and tables, as opposed to what it estimated."""
    index = _index(site)
    found = {each["id"]: {key: each[key] for key in _SOURCE_FACTS} for each in index["sources"]}
    for source in index["sources"]:
        found[source["id"]] |= _known(source, "disease", "measure")
        # With another id, a subscriber would get every entry anew.
        feed = ElementTree.parse(site / source["id"] / "feed.xml")
        found[source["id"]]["feed_id"] = feed.findtext("{*}id")
    for region in index["regions"]:
        name = f"{region['source']}/{region['id']}"
        with (site / "data" / f"{name}.csv").open(encoding="utf-8", newline="") as file:
            rows = list(csv.DictReader(file))
        found[name] = {key: region[key] for key in ("name", "parent", "population")}
        found[name] |= _known(region, "place")
        found[name]["first_date"] = rows[0]["date"]
        found[name]["excluded"] = " ".join(r["date"] for r in rows if r["note"] == "excluded")
        # Repairs reach the imported cases, and a later release may repair better.
        unrepaired = () if any(row["note"] for row in rows) else ("imported",)
        for column in ("reported", "deaths_reported", *unrepaired):
            if column in rows[0]:
                found[name][column] = ",".join(row[column] for row in rows)
    return found


def _known(entry, *keys):
    """A later release may know what this one leaves null."""
    return {key: entry[key] for key in keys if entry[key] is not None}
