"""A program that was written against a release keeps working."""

import gzip
import json
import re

import pytest

from tests.support import interface
from tests.support.paths import ROOT

RECORDS = sorted((ROOT / "tests" / "data" / "released").glob("interface-*.json.gz"))
BY_PLACE = ("POSITIONAL_ONLY", "POSITIONAL_OR_KEYWORD")
BY_NAME = ("POSITIONAL_OR_KEYWORD", "KEYWORD_ONLY")


@pytest.fixture(params=RECORDS, ids=lambda path: path.name)
def released(request):
    return json.loads(gzip.decompress(request.param.read_bytes()))


def breaks(then, now):
    """Why a call that fitted the parameters `then` may not fit those of `now`."""
    if now is None:
        yield "is gone"
        return
    kinds = [kind for _, kind, _ in now]
    in_place = [name for name, kind, _ in now if kind in BY_PLACE]
    named = [name for name, kind, _ in now if kind in BY_NAME]
    for place, (name, kind, _) in enumerate(then):
        moved = kind in BY_PLACE and in_place[place : place + 1] != [name]
        if moved and "VAR_POSITIONAL" not in kinds:
            yield f"takes {name} in another place"
        elif kind in BY_NAME and name not in named and "VAR_KEYWORD" not in kinds:
            yield f"no longer takes {name}"
    needed = [name for name, _, required in then if required]
    for name, kind, required in now:
        if required and name not in needed and not kind.startswith("VAR"):
            yield f"now needs {name}"


def test_each_kind_of_break_is_noticed():
    first, second = ["a", "POSITIONAL_OR_KEYWORD", True], ["b", "POSITIONAL_OR_KEYWORD", False]
    keyword = ["c", "KEYWORD_ONLY", True]
    assert list(breaks([first], [first, second])) == []
    assert list(breaks([first], None)) == ["is gone"]
    assert list(breaks([first], [second, first])) == ["takes a in another place"]
    assert list(breaks([first, keyword], [first])) == ["no longer takes c"]
    assert list(breaks([first], [first, keyword])) == ["now needs c"]
    assert RECORDS


def test_every_public_name_still_takes_its_arguments(released):
    faults = [
        f"{name} {fault}"
        for name, then in released["python"].items()
        for fault in breaks(then, interface.describe(name))
    ]
    assert not faults, "\n".join(faults)


def test_every_route_and_every_flag_is_still_there(released):
    assert set(released["routes"]) - set(interface.routes()) == set()
    assert set(released["flags"]) - set(interface.flags()) == set()


def test_the_api_offers_all_that_it_did_and_requires_nothing_more(released):
    offered, required = interface.current_api()
    assert set(released["api_offers"]) - offered == set()
    known = {re.split(": | is ", each)[0] for each in released["api_offers"]}
    # A new operation may require what it likes, and so may a new object that is itself optional.
    newly = required - set(released["api_requires"])
    assert {each for each in newly if re.sub(r"(\.| \?)\w+$", "", each) in known} == set()
