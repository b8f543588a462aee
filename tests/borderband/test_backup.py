import hashlib
import json
import random
from concurrent.futures import ThreadPoolExecutor
from zipfile import ZipFile

import pytest
from click.testing import CliRunner
from django.db import connection

from borderband.cli import main
from borderband.upkeep import tables
from borderband.upkeep.archive import reading
from correspondence.services.outbox import queue_mail
from office.access import Actor
from office.errors import Refused
from office.models import Role, StoredFile, User
from office.models.files import path_of
from office.services.files import store
from office.services.history import record
from office.services.tokens import create_token
from tests.office.accounts import give_second_factor
from tests.support.cells import cell_data
from tests.support.cli import borderband
from tests.support.contents import contents, contents_of
from tests.support.people import OFFICER, OURS, THEIRS
from tests.support.register import register
from tests.support.services import own_database

pytestmark = pytest.mark.django_db(transaction=True)


def run(*arguments):
    return CliRunner().invoke(main, list(map(str, arguments)))


@pytest.fixture
def archive(office, tmp_path):
    assert run("backup", tmp_path / "backup.zip").exit_code == 0
    return tmp_path / "backup.zip"


@pytest.fixture
def busy_office(sign_in):
    """Returns the id of a user who was deleted, the highest ever given."""
    sign_in(Role.ADMINISTRATOR)
    user = User.objects.get(role=Role.ADMINISTRATOR)
    give_second_factor(user)
    create_token(user=user, name="Planning tool", actor=Actor.of(user))
    register(cell_data(site="Rūjiena “Õ”"))
    letter = store(name="vēstule.pdf", content=bytes(range(256)))
    queue_mail(thread="request:1", step="sent", subject="A", body="a\r\nb", attachments=[letter])
    awkward = {"sum": 0.1 + 0.2, "none": None, "list": ["null", 2**53 + 1]}
    record(subject="request:1", action="sent", text="", actor=OFFICER, before="1", after=awkward)
    gone = User.objects.create(email="gone@lva.example").pk
    User.objects.filter(pk=gone).delete()
    return gone


def restored(archive, **settings):
    done = borderband("restore", archive, **settings)
    assert (done.returncode, done.stderr) == (0, "")
    return contents_of(**settings)


def as_restored(last_user):
    now = contents()
    assert now["django_session"] and now["stations_cell"] and now["files"]
    return now | {"django_session": {}, "next_user": last_user + 1, "guarded": True}


def test_a_backup_restores_into_an_empty_home_with_everything_equal(busy_office, tmp_path):
    assert run("backup", tmp_path).exit_code == 0
    (archive,) = tmp_path.iterdir()
    assert archive.stat().st_mode & 0o777 == 0o600
    assert restored(archive, BORDERBAND_HOME=tmp_path / "new") == as_restored(busy_office)


@pytest.mark.services
def test_a_backup_moves_an_office_from_sqlite_to_postgresql(busy_office, tmp_path):
    on_sqlite = {"BORDERBAND_HOME": tmp_path / "sqlite"}
    run("backup", tmp_path / "first.zip")
    assert borderband("restore", tmp_path / "first.zip", **on_sqlite).returncode == 0
    assert borderband("backup", tmp_path / "second.zip", **on_sqlite).returncode == 0
    with own_database() as url:
        on_postgresql = {"BORDERBAND_HOME": tmp_path / "postgresql", "DATABASE_URL": url}
        assert borderband("migrate", **on_postgresql).returncode == 0
        assert restored(tmp_path / "second.zip", **on_postgresql) == as_restored(busy_office)


def test_what_is_written_during_a_backup_is_neither_held_up_nor_half_in_it(
    office, tmp_path, monkeypatch
):
    def write():
        User.objects.create(email="late@lva.example")
        store(name="late.txt", content=b"late")
        connection.close()

    def read_rows(model, original=tables.read_rows):
        if model._meta.db_table == "office_event":
            with ThreadPoolExecutor(1) as pool:
                pool.submit(write).result(timeout=60)
        return original(model)

    monkeypatch.setattr(tables, "read_rows", read_rows)
    files = StoredFile.objects.count()
    assert run("backup", tmp_path / "backup.zip").exit_code == 0
    with reading(tmp_path / "backup.zip") as archive:
        taken = archive.manifest.tables
    assert (taken["office_user"].rows, taken["office_storedfile"].rows) == (1, files)
    assert User.objects.count() == 2


def oldest_archive(path, user_email="first@lva.example"):
    """Format 1 with a single migration, written out here so that no release stops reading it."""
    moment = "2026-01-02T03:04:05.000006+00:00"
    texts = "postal_address signatory_name signatory_title peer_postal_address peer_senders"
    office = dict.fromkeys([*texts.split(), "terrain_folder", "tile_url", "tile_credit"], "")
    office |= {"id": 1, "revision": 1, "party": "LVA", "peer_party": "EST", "name": "Ours"}
    office |= {"peer_name": "Theirs", "email": OURS, "peer_email": THEIRS, "set_up_at": moment}
    office |= {"strict_reading": True, "use_terrain": False}
    office |= {"logo_id": None, "read_mail_from": "2026-01-01"}
    user = {"id": 7, "revision": 1, "password": "!", "last_login": None, "email": user_email}
    user |= {"name": "", "role": "administrator", "is_active": True}
    user |= {"wants_digest": True, "calendar_token": ""}
    empty = {
        "office_cacheentry": "cache_key value expires",
        "office_counter": "series last",
        "office_heartbeat": "name succeeded_at error",
        "office_storedfile": "id sha256 name content_type size_bytes stored_at",
        "office_apitoken": "id name sha256 created_at last_used_at revoked_at user_id",
        "office_arrangementversion_files": "id arrangementversion_id storedfile_id",
        "office_arrangementversion": """
            id revision key version title in_force_from digest state note loaded_at announced
            base_id
        """,
        "office_event": """
            id subject action step text actor effective_on noticed_at before after
        """,
        "office_preview": """
            id day blocks total done fault moved_at claimed_until version_id
        """,
        "office_flip": """
            id cell_id cell site operator country before after margin_before_db margin_after_db
            preview_id
        """,
        "office_previewpart": "id cell_ids claimed_until preview_id",
        "office_cancellation": """
            id revision key by_party notified_on effective_on terms withdrawn announced file_id
        """,
    }
    held = {name: (columns.split(), []) for name, columns in empty.items()}
    held["office_office"] = office, [list(office.values())]
    held["office_user"] = user, [list(user.values())]
    manifest = {"format": 1, "release": "1.0.0", "made_at": moment, "lost_files": []}
    manifest |= {"migrations": ["office.0001_initial"], "tables": {}, "sha256": {}}
    with ZipFile(path, "w") as written:
        for name, (columns, rows) in held.items():
            member, text = f"tables/{name}.jsonl", "".join(f"{json.dumps(r)}\n" for r in rows)
            written.writestr(member, text)
            manifest["sha256"][member] = hashlib.sha256(text.encode()).hexdigest()
            last_id = rows[0][0] if rows else None
            entry = {"columns": list(columns), "rows": len(rows), "last_id": last_id}
            manifest["tables"][name] = entry
        written.writestr("manifest.json", json.dumps(manifest))
    return path


def test_a_backup_of_an_older_schema_is_migrated_also_after_a_failed_restore(tmp_path):
    home = {"BORDERBAND_HOME": tmp_path / "new"}
    failed = borderband("restore", oldest_archive(tmp_path / "bad.zip", user_email=None), **home)
    assert failed.returncode == 2 and "office_user cannot be restored" in failed.stderr
    found = restored(oldest_archive(tmp_path / "old.zip"), **home)
    user = found["office_user"][7]
    assert (user["email"], user["wants_digest"]) == ("first@lva.example", True)
    assert found["office_office"][1]["set_up_at"].microsecond == 6
    assert found["stations_cell"] == {} and found["next_user"] == 8


def rewritten(archive, change):
    with ZipFile(archive) as source:
        members = {name: source.read(name) for name in source.namelist()}
    manifest = json.loads(members.pop("manifest.json"))
    change(manifest, members)
    with ZipFile(archive, "w") as target:
        for name, content in (members | {"manifest.json": json.dumps(manifest)}).items():
            target.writestr(name, content)
    return archive


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        (lambda manifest, members: None, "holds an installation"),
        (lambda manifest, members: manifest.update(format=2), "newer Borderband"),
        (lambda manifest, members: manifest["migrations"].append("office.9999"), "newer"),
        (lambda manifest, members: manifest["tables"].pop("office_event"), "damaged"),
        (lambda manifest, members: manifest["sha256"].popitem(), "damaged"),
        (lambda manifest, members: manifest.clear(), "damaged"),
        (lambda manifest, members: manifest.update(made_at="2027-02-10"), "when it was taken"),
        (lambda manifest, members: members.popitem(), "damaged"),
        (lambda manifest, members: members.update({"tables/office_user.jsonl": ""}), "SHA-256"),
    ],
)
def test_a_restore_that_would_do_harm_is_refused_and_changes_nothing(archive, change, reason):
    before = contents()
    result = run("restore", rewritten(archive, change))
    assert result.exit_code == 2 and reason in result.stderr
    assert contents() == before


def test_a_cut_or_a_changed_byte_never_passes_for_other_data(archive):
    def read():
        with reading(archive) as opened:
            rows = {name: list(opened.rows(name)) for name in opened.manifest.tables}
            return opened.manifest, rows, list(opened.files())

    whole, expected, chance = archive.read_bytes(), read(), random.Random(7)
    refusals = 0
    for place in (chance.randrange(len(whole)) for _ in range(30)):
        flipped = whole[:place] + bytes([whole[place] ^ 0x55]) + whole[place + 1 :]
        for damaged in (whole[:place], flipped):
            archive.write_bytes(damaged)
            try:
                assert read() == expected
            except Refused:
                refusals += 1
    assert refusals > 40


def test_the_other_partys_backup_is_refused(archive, settings):
    settings.PARTY = "EST"
    assert "this backup is LVA's" in run("restore", archive).stderr


def test_a_backup_overwrites_nothing_and_names_a_place_it_cannot_write(archive, tmp_path):
    before = archive.read_bytes()
    assert "exists already" in run("backup", archive).stderr
    assert "Cannot write" in run("backup", tmp_path / "absent" / "backup.zip").stderr
    assert archive.read_bytes() == before and list(tmp_path.iterdir()) == [archive]


def test_a_home_with_no_installation_gives_no_backup(tmp_path):
    assert "no installation to back up" in run("backup", tmp_path).stderr
    assert list(tmp_path.iterdir()) == []


def test_a_damaged_stored_file_is_named_and_the_rest_is_backed_up(office, tmp_path):
    path_of(store(name="reply.eml", content=b"a reply that rots").sha256).write_bytes(b"rot")
    result = run("backup", tmp_path / "backup.zip")
    assert result.exit_code == 1 and "reply.eml" in result.stderr
    with reading(tmp_path / "backup.zip") as archive:
        assert archive.manifest.tables["office_office"].rows == 1
