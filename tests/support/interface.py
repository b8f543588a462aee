"""All that a program can be written against: Python names, routes, flags and the API's schema.

To record a release, run this in its checkout:

    python -m tests.support.interface tests/data/released/interface-VERSION.json.gz
"""

import ast
import gzip
import inspect
import json
import sys
import tomllib
import warnings
from importlib import import_module
from pathlib import Path

import click

_MISSING = object()


def public_names(root):
    """Each as "module:name" or "module:Class.member"."""
    settings = tomllib.loads((root / "pyproject.toml").read_text())
    for package in settings["tool"]["hatch"]["build"]["targets"]["wheel"]["packages"]:
        for path in sorted((root / package).rglob("*.py")):
            parts = path.relative_to(root).with_suffix("").parts
            parts = parts[:-1] if parts[-1] == "__init__" else parts
            if "migrations" not in parts and not any(part.startswith("_") for part in parts):
                body = ast.parse(path.read_text()).body
                yield from (f"{'.'.join(parts)}:{name}" for name in _defined_in(body))


def _defined_in(body):
    for node in body:
        targets = getattr(node, "targets", [getattr(node, "target", None)])
        names = [each.id for each in targets if isinstance(each, ast.Name)]
        for name in [node.name] if hasattr(node, "name") else names:
            if name == "__all__":
                yield from ast.literal_eval(node.value)
            elif not name.startswith("_") and name not in ("Meta", "logger"):
                yield name
                if isinstance(node, ast.ClassDef):
                    yield from (f"{name}.{member}" for member in _defined_in(node.body))


def describe(name):
    """None if it is gone; its parameters if it can be called; else an empty list."""
    module, _, path = name.partition(":")
    with warnings.catch_warnings(action="ignore"):
        try:
            found = import_module(module)
        except ModuleNotFoundError:
            return None
        for part in path.split("."):
            declared = getattr(found, "__dataclass_fields__", {})
            found = getattr(found, part, declared.get(part, _MISSING))
    if found is _MISSING:
        return None
    if not callable(found) or not (inspect.isroutine(found) or inspect.isclass(found)):
        return []
    try:
        parameters = inspect.signature(found).parameters.values()
    except ValueError:
        return []
    return [[each.name, each.kind.name, each.default is each.empty] for each in parameters]


def routes(patterns=None, prefix="", namespace=""):
    from django.urls import get_resolver

    for each in get_resolver().url_patterns if patterns is None else patterns:
        address = prefix + str(each.pattern)
        if hasattr(each, "url_patterns"):
            inner = f"{each.namespace}:" if each.namespace else namespace
            yield from routes(each.url_patterns, address, inner)
        else:
            yield f"/{address} {namespace}{each.name}"


def flags():
    from borderband.cli import main

    context = click.Context(main)
    for name in main.list_commands(context):
        for each in main.get_command(context, name).params:
            for flag in (*each.opts, *each.secondary_opts):
                yield f"{name} {flag}"
                yield from (f"{name} {flag} {it}" for it in getattr(each.type, "choices", ()))


def api_facts(schema):
    """What a client may rely on, and what it must give, as lines that can be compared."""
    offered, required = set(), set()

    def walk(node, place, given, seen=()):
        if reference := node.get("$ref"):
            name = reference.rpartition("/")[2]
            if name not in seen:
                walk(schema["components"]["schemas"][name], place, given, (*seen, name))
            return
        offered.update(f"{place}: {each}" for each in (node.get("type"), *node.get("enum", ())))
        required.update(f"{place}.{name}" for name in node.get("required", ()) if given)
        for name, inner in node.get("properties", {}).items():
            walk(inner, f"{place}.{name}", given, seen)
        for inner in (*node.get("allOf", ()), *node.get("oneOf", ()), *node.get("anyOf", ())):
            walk(inner, place, given, seen)
        if "items" in node:
            walk(node["items"], f"{place}[]", given, seen)

    for address, methods in schema["paths"].items():
        for method, operation in methods.items():
            name = operation["operationId"]
            offered.add(f"{name} is {method} {address}")
            for each in operation.get("parameters", ()):
                walk(each["schema"], f"{name} ?{each['name']}", True)
                required.update([f"{name} ?{each['name']}"] * each.get("required", False))
            for kind, body in operation.get("requestBody", {}).get("content", {}).items():
                walk(body["schema"], f"{name} takes {kind}", True)
            for status, response in operation["responses"].items():
                for body in response.get("content", {}).values() if status < "400" else ():
                    walk(body["schema"], f"{name} gives {status}", False)
    return {each for each in offered if not each.endswith(": None")}, required


def current_api():
    from borderband.api.views.start import openapi

    return api_facts(json.loads(json.dumps(openapi(), default=str)))


def record(root):
    described = {name: describe(name) for name in public_names(root)}
    offered, required = current_api()
    return {
        "python": {name: each for name, each in described.items() if each is not None},
        "routes": sorted(routes()),
        "flags": sorted(flags()),
        "api_offers": sorted(offered),
        "api_requires": sorted(required),
    }


if __name__ == "__main__":
    from borderband.startup import start_django

    start_django()
    text = json.dumps(record(Path.cwd()), indent=0)
    Path(sys.argv[1]).write_bytes(gzip.compress(text.encode(), mtime=0))
