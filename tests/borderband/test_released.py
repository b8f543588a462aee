"""What a release stored opens, whole, today.

Each archive in `tests/data/released/` is that release's backup of its demo, or of the histories
that `make_histories.py` drew on it. All in them is invented, bar the shipped arrangement. The
requests' PDFs are stand-ins.
"""

import json
import subprocess
import sys

import pytest

from borderband.upkeep.archive import reading
from tests.support.cli import borderband, environment
from tests.support.paths import ROOT
from tests.support.services import own_database

ARCHIVES = sorted((ROOT / "tests" / "data" / "released").glob("*.zip"))


def rows_in(path, like=None):
    """By table; with `like`, only the tables and columns of that manifest."""
    with reading(path) as archive:
        rows, own = {}, archive.manifest.tables
        for name, table in (like or archive.manifest).tables.items():
            places = [own[name].columns.index(column) for column in table.columns]
            found = ([row[at] for at in places] for row in archive.rows(name))
            rows[name] = sorted(found, key=lambda row: row[0])
        return archive.manifest, rows


def assert_opens_whole(path, folder, **settings):
    settings["BORDERBAND_HOME"] = folder / "home"
    for command in (("restore", "--no-hold", path), ("backup", folder / "again.zip")):
        done = borderband(*command, **settings)
        assert (done.returncode, done.stderr) == (0, "")
    then, stored = rows_in(path)
    now, kept = rows_in(folder / "again.zip", like=then)
    for name in ("django_content_type", "auth_permission"):  # each new model adds to these
        kept[name] = [row for row in kept[name] if row in stored[name]]
    assert kept == stored and set(now.files) == set(then.files)
    listed = json.loads(borderband("requests", "--format", "json", **settings).stdout)
    assert len(listed) == len(stored["coordination_request"]) > 0
    assert_derives_the_same(settings)


def assert_derives_the_same(settings):
    """The entries that the migration made give the stored outcomes and dates again."""
    command = [sys.executable, "-m", "tests.support.derive_afresh"]
    done = subprocess.run(command, env=environment(**settings), capture_output=True, check=True)
    found = json.loads(done.stdout)
    assert (found["changed"], found["untold"]) == ([], [])
    assert "reply" in found["retractable"]


def test_there_is_a_release_to_open():
    assert ARCHIVES


def test_the_histories_hold_every_kind_of_step():
    with reading(ROOT / "tests" / "data" / "released" / "histories-1.0.0.zip") as archive:
        at = archive.manifest.tables["office_event"].columns.index("action")
        actions = {row[at] for row in archive.rows("office_event")}
    assert actions >= {
        *("reply", "answer", "extended", "day_0", "deemed", "overturned", "superseded"),
        *("withdrawn", "undelivered", "not_delivered", "held", "reading", "reminder"),
    }


@pytest.mark.parametrize("path", ARCHIVES, ids=lambda path: path.stem)
def test_on_sqlite(path, tmp_path):
    assert_opens_whole(path, tmp_path)


@pytest.mark.services
@pytest.mark.parametrize("path", ARCHIVES, ids=lambda path: path.stem)
def test_on_postgresql(path, tmp_path):
    with own_database() as url:
        assert_opens_whole(path, tmp_path, DATABASE_URL=url)
