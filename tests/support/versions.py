"""Invented revisions and a second band, loaded through the real services."""

import json
from datetime import UTC, date, datetime, time
from pathlib import Path

from arrangements.loading import FILE_NAME, SHIPPED_FOLDER
from office.inputs import Upload
from office.services.version_loading import load_version
from office.services.version_steps import confirm_version, record_cancellation
from stations.services.revision_preview import compare, plan, start_preview
from tests.support.people import ADMINISTRATOR

KEY = "lva-est-2300"
FIRST = "2024-09-20"
TODAY = date(2027, 2, 10)
INVENTED = Path(__file__).parents[1] / "data" / "invented_arrangement.toml"
# Invented arrangements of each kind, by the name of their folder.
BANDS = {
    folder.name: folder
    for parent in ("bands", "cases/bands")
    for folder in (INVENTED.parent / parent).iterdir()
}
CLAUSES = [
    f"{section}.{number}"
    for section, count in enumerate((10, 5, 6, 1, 2, 2), 1)
    for number in range(1, count + 1)
] + [f"Annex {number}" for number in range(1, 5)]


def noon(day):
    return datetime.combine(day, time(10), UTC)


def edited(text, changes):
    for old, new in (changes or {}).items():
        assert old in text
        text = text.replace(old, new, 1)
    return Upload(FILE_NAME, text.encode())


def revision(changes=None, *, version="2", day=date(2027, 3, 1)):
    """The shipped file under a new version and date, with the given pieces of text replaced."""
    own = {
        f'version = "{FIRST}"': f'version = "{version}"',
        f"in_force_from = {FIRST}": f"in_force_from = {day}",
    }
    return edited((SHIPPED_FOLDER / FILE_NAME).read_text("utf-8"), own | (changes or {}))


def invented(changes=None):
    return edited(INVENTED.read_text("utf-8"), changes)


def band(name, changes=None):
    return edited((BANDS[name] / FILE_NAME).read_text("utf-8"), changes)


def moved_border(degrees_south):
    """The land border, with its stretch at Valka moved into Latvia."""

    def move(item):
        if isinstance(item, dict):
            return {name: move(value) for name, value in item.items()}
        if not isinstance(item, list):
            return item
        if isinstance(item[0], float):
            return [item[0], item[1] - degrees_south * max(0, 1 - abs(item[0] - 26) / 0.2)]
        return [move(each) for each in item]

    line = json.loads((SHIPPED_FOLDER / "border_land.geojson").read_bytes())
    return Upload("state border.json", json.dumps(move(line)).encode())


def previewed(version):
    preview = start_preview(version=version, actor=ADMINISTRATOR)
    plan(preview.pk)
    for part in preview.parts.all():
        compare(part.pk)
    preview.refresh_from_db()
    return preview


def drafted(*files):
    return load_version(uploads=files, actor=ADMINISTRATOR)


def confirm(version):
    previewed(version)
    confirm_version(version=version, revision=version.revision, actor=ADMINISTRATOR)
    return version


def adopt(*files):
    return confirm(drafted(*files))


def cancel(effective_on, *, key=KEY, notified_on=TODAY, **more):
    return record_cancellation(
        key=key, notified_on=notified_on, effective_on=effective_on, actor=ADMINISTRATOR, **more
    )
