"""Pages and the API check roles too, so only this notices a service that forgets to."""

import inspect
from importlib import import_module
from unittest.mock import MagicMock

import pytest
from django.core.exceptions import PermissionDenied
from django.db import connection
from django.test.utils import CaptureQueriesContext

from office.access import Actor, Role
from tests.support.paths import ROOT

# The most specific name counts: an app, a module of its services, or a function.
LEAST_ROLE = {
    "office": Role.ADMINISTRATOR,
    "office.restored": Role.OFFICER,
    "office.version_loading.check_entered": Role.ENGINEER,
    "operators": Role.OFFICER,
    "correspondence": Role.OFFICER,
    "stations": Role.ENGINEER,
    "stations.revision_preview": Role.ADMINISTRATOR,
    "coordination": Role.OFFICER,
    "coordination.their_cells": Role.ENGINEER,
    "coordination.drafts": Role.ENGINEER,
    "coordination.drafts.set_wording": Role.OFFICER,
    "coordination.case_file": Role.ENGINEER,
    "applications": Role.ENGINEER,
    "applications.letters.send_letter": Role.OFFICER,
    "interference": Role.OFFICER,
    "interference.cases": Role.ENGINEER,
    "interference.cases.receive_complaint": Role.OFFICER,
    "interference.measurements": Role.ENGINEER,
}
OWN_ACCOUNT = {
    "office.tokens.create_token",
    "office.tokens.set_calendar_feed",
    "office.users.set_preferences",
}
NO_ROLE = {
    "office.history.record",  # a part of every step
    "office.setup.open_office",  # there is no user yet
    "coordination.incoming.open_requests",  # a part of entering a request and of sorting mail
    "coordination.entering.enter_from_mail",  # it begins with enter_request, which has one
}


def steps():
    """A step takes its actor by keyword; a part of one, by position."""
    for path in sorted(ROOT.glob("*/services/*.py")):
        app = path.parts[-3]
        module = import_module(f"{app}.services.{path.stem}")
        for name, step in inspect.getmembers(module, inspect.isfunction):
            actor = inspect.signature(step).parameters.get("actor")
            public = step.__module__ == module.__name__ and not name.startswith("_")
            if public and actor and actor.kind == actor.KEYWORD_ONLY:
                yield f"{app}.{path.stem}.{name}", step


STEPS = dict(steps())


def refusal(step, role):
    """What the step says to this role, which must be before it reads or writes anything."""
    arguments = {name: MagicMock() for name in inspect.signature(step).parameters}
    with CaptureQueriesContext(connection) as queries, pytest.raises(PermissionDenied) as refused:
        step(**arguments | {"actor": Actor("somebody", role, user_id=1)})
    assert [each["sql"] for each in queries if "SAVEPOINT" not in each["sql"]] == []
    return str(refused.value)


def test_every_name_in_the_tables_is_that_of_a_step():
    for named in (*LEAST_ROLE, *OWN_ACCOUNT, *NO_ROLE):
        assert any(f"{name}.".startswith(f"{named}.") for name in STEPS), named


@pytest.mark.parametrize("name", sorted(STEPS.keys() - OWN_ACCOUNT - NO_ROLE))
def test_a_step_refuses_the_role_below_its_own(name, db):
    named = max((each for each in LEAST_ROLE if f"{name}.".startswith(f"{each}.")), key=len)
    least = LEAST_ROLE[named]
    below = list(Role)[list(Role).index(least) - 1]
    assert refusal(STEPS[name], below) == f"This needs the role {least.label}."


@pytest.mark.parametrize("name", sorted(OWN_ACCOUNT))
def test_not_even_an_administrator_takes_a_step_that_is_a_users_own(name, db):
    assert "own user" in refusal(STEPS[name], Role.ADMINISTRATOR)
