"""Loading a revision (5.1), a further arrangement or an official border line, as a draft."""

import re
import tomllib
from collections.abc import Sequence
from datetime import date
from typing import Any

import tomlkit
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from arrangements.arrangement import Arrangement, ArrangementError
from arrangements.loading import FILE_NAME, read, shipped, validate_geography
from office import inputs
from office.access import Actor, Role
from office.errors import Refused
from office.inputs import Upload
from office.models import ArrangementVersion
from office.models.versions import VersionState, arrangement_subject
from office.services import version_files
from office.services.history import record
from office.services.version_changes import flattened
from office.services.version_files import Files, arrangement_of
from office.services.version_steps import check_place, discard_version, refuse_shared_bands
from office.services.versions import Term, terms

_NAME = re.compile(r"\w[\w .,()+-]{0,79}")
LONGEST_TEXT = 1000


class FaultyArrangement(Refused):
    """The loader's refusal. `faults` has each fault by its key in the file."""

    def __init__(self, error: ArrangementError) -> None:
        super().__init__(str(error))
        self.faults = error.faults


def load_version(*, uploads: Sequence[Upload], note: str = "", actor: Actor) -> ArrangementVersion:
    """One TOML file, and those of its geometry files that are new. Nothing takes effect yet."""
    actor.require(Role.ADMINISTRATOR)
    named: dict[str, bytes] = {}
    for file in uploads:
        file.check("uploads")
        name = FILE_NAME if file.name.lower().endswith(".toml") else file.name
        if not _NAME.fullmatch(name):
            text = _("Give the file %r a short name of letters, digits, dots and hyphens.")
            raise Refused(text % name, field="uploads")
        if name in named:
            text = _("Two of the files would be %s. Load one arrangement at a time.")
            raise Refused(text % name, field="uploads")
        named[name] = file.content
    if FILE_NAME not in named:
        text = _("Add the arrangement's TOML file. A border line alone has a form of its own.")
        raise Refused(text, field="uploads")
    try:
        return _draft(named, note, actor)
    except Refused as refusal:
        raise Refused(
            str(refusal), field="note" if refusal.field == "note" else "uploads"
        ) from None


def check_entered(*, toml: bytes, source: ArrangementVersion | None, actor: Actor) -> Arrangement:
    """Judges what the form wrote as loading would, and saves nothing.

    `source` is the version that the form started from, if any.
    """
    actor.require(Role.ENGINEER)
    return _judged(_entered_files(toml, source))[0]


@transaction.atomic
def load_entered(
    *, toml: bytes, source: ArrangementVersion | None, actor: Actor
) -> ArrangementVersion:
    """Loads what the form wrote. If the form started from a draft, this one replaces it."""
    actor.require(Role.ADMINISTRATOR)
    draft = _draft(_entered_files(toml, source), "", actor)
    if source and source.state == VersionState.DRAFT:
        discard_version(version=source, revision=source.revision, actor=actor)
    return draft


def _entered_files(toml: bytes, source: ArrangementVersion | None) -> Files:
    """A version's geometry goes with it into its revision."""
    key = _key_in(toml)
    if key in terms() and not (source and source.key == key):
        # Loading would take it for a revision, and replace the other band's levels.
        text = _("Another arrangement has this code. Give this one a code of its own.")
        raise Refused(text, field="key")
    return {**(version_files.stored_files(source) if source else {}), FILE_NAME: toml}


def load_border(
    *,
    key: str,
    version: str,
    in_force_from: date,
    source: str,
    border_land: Upload | None = None,
    border_sea: Upload | None = None,
    territories: Upload | None = None,
    actor: Actor,
) -> ArrangementVersion:
    """The arrangement's latest version with another border (1.8), as a version of its own."""
    actor.require(Role.ADMINISTRATOR)
    if not (term := terms().get(key)):
        raise Refused(_("No such arrangement is loaded."), field="key")
    if not (border_land or border_sea):
        raise Refused(_("Add the land border, the sea boundary or both."), field="border_land")
    source = inputs.line(source, "source", required=True, longest=200)
    toml = version_files.stored_files(term.versions[-1])[FILE_NAME]
    document: Any = tomlkit.parse(toml.decode("utf-8-sig"))
    document["version"] = inputs.line(version, "version", required=True)
    document["in_force_from"] = in_force_from
    document["geometry"]["credits"].insert(0, f"Official border line: {source}")
    files = {}
    given = {"border_land": border_land, "border_sea": border_sea, "territories": territories}
    for role, file in given.items():
        if file:
            file.check(role)
            document["geometry"][role] = name = f"official_{role}.geojson"
            files[name] = file.content
    files[FILE_NAME] = tomlkit.dumps(document).encode()
    try:
        return _draft(files, f"Official border line: {source}", actor)
    except Refused as refusal:
        raise _in_the_users_terms(refusal, given) from None


def new_in_release() -> Arrangement | None:
    """A version that this release ships, and that could follow the ones stored."""
    new = shipped()
    if term := terms().get(new.key):
        names = [each.version for each in term.versions]
        if new.version in names or new.in_force_from < term.versions[-1].in_force_from:
            return None
    return new


def load_shipped(*, actor: Actor) -> ArrangementVersion:
    actor.require(Role.ADMINISTRATOR)
    return _draft(version_files.shipped_files(), "Shipped with this release of Borderband.", actor)


def _in_the_users_terms(refusal: Refused, given: dict[str, Upload | None]) -> Refused:
    text = str(refusal)
    for role, file in given.items():
        if file and text.startswith(name := f"official_{role}.geojson"):
            return Refused(file.name + text.removeprefix(name), field=role)
    if text.startswith(place := f"{FILE_NAME}, version: "):
        return Refused(text.removeprefix(place).capitalize(), field="version")
    return refusal


def _draft(given: Files, note: str, actor: Actor) -> ArrangementVersion:
    note = inputs.paragraph(note, "note")
    arrangement, lender = _judged(given)
    files = version_files.files_of(arrangement, _with_geometry(given[FILE_NAME], lender))
    for name in sorted(given.keys() - files.keys()):
        raise Refused(_("%s is not named under [geometry], so it would not be used.") % name)
    text = f"Version {arrangement.version} loaded, not yet confirmed."
    if lent := sorted(files.keys() - given.keys()):
        text += f" Taken over from {lender}: {', '.join(lent)}."
    base = lender if lender.key == arrangement.key else None
    with transaction.atomic():
        draft = version_files.keep(arrangement, files, base=base, note=note)
        record(subject=arrangement_subject(draft.key), action="loaded", text=text, actor=actor)
    return draft


def _judged(given: Files) -> tuple[Arrangement, ArrangementVersion]:
    """The arrangement in these files, and the version that lends it the geometry they lack."""
    by_key = terms()
    own = by_key.get(_key_in(given[FILE_NAME]))
    # A further arrangement starts from the border that the first one has today.
    first = next(iter(by_key.values())).nearest_version(timezone.localdate())
    lender = own.versions[-1] if own else first
    try:
        with version_files.folder_of(given) as folder:
            arrangement = read(folder, arrangement_of(lender))
        validate_geography(arrangement, known=arrangement_of(lender))
    except ArrangementError as error:
        raise FaultyArrangement(error) from None
    check_place(arrangement)
    with version_files.on_trial(arrangement) as trial:
        term = Term([*own.versions, trial], own.cancelled_from) if own else Term([trial], None)
        refuse_shared_bands(by_key | {trial.key: term})
    return arrangement, lender


def _with_geometry(toml: bytes, lender: ArrangementVersion) -> bytes:
    """A stored version stands alone, so a file with no `[geometry]` gets the lender's table."""
    if "geometry" in tomllib.loads(toml.decode("utf-8-sig")):
        return toml
    lent = tomllib.loads(version_files.stored_files(lender)[FILE_NAME].decode("utf-8-sig"))
    note = f"# Added on loading: the geometry of {lender.key}, version {lender.version}."
    return toml + f"\n{note}\n{tomlkit.dumps({'geometry': lent['geometry']})}".encode()


def _key_in(toml: bytes) -> str:
    """Also refuses text that could not be stored. `read` reports every other fault."""
    try:
        values = tomllib.loads(toml.decode("utf-8-sig"))
        settings = flattened(values)
    except (ValueError, RecursionError):
        return ""
    for name, value in settings.items():
        try:
            inputs.paragraph(value, "uploads", longest=LONGEST_TEXT)
        except Refused as refusal:
            raise Refused(f"{FILE_NAME}, {name}: {refusal}") from None
    return str(values.get("key", "")).strip()
