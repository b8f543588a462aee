"""The library of antenna patterns, and the blocks recorded as unsynchronised on the other side."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from django.db import transaction
from django.db.models import Count
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from office.access import Actor, Role
from office.errors import Conflict, Refused
from office.inputs import Upload
from office.services.files import keep, store
from office.services.history import record
from radio.patterns import Pattern, PatternError, PatternLibrary, read_pattern
from radio.patterns.unpacking import PatternFile, Unpacker
from stations.models import AntennaPattern, Cell, CheckedContext, RecordedBlock
from stations.services.context import arrangements_to_show
from stations.services.patterns import PATTERN_COLUMNS, pattern_library
from stations.services.staleness import notice_changes

_LONGEST_NAME = 200
_MOST_FAULTS_IN_A_REFUSAL = 5

_Use = tuple[str, float, float | None]  # the name that cells give, their frequency and their tilt


@dataclass
class Added:
    """What became of each file of an upload."""

    new: list[AntennaPattern] = field(default_factory=list)
    new_versions: list[AntennaPattern] = field(default_factory=list)
    unchanged: list[AntennaPattern] = field(default_factory=list)
    not_read: list[str] = field(default_factory=list)  # each names a file and the cause

    @property
    def patterns(self) -> list[AntennaPattern]:
        return [*self.new, *self.new_versions, *self.unchanged]


@dataclass(frozen=True)
class _Read:
    pattern: Pattern
    content: bytes
    sha256: str


def add_pattern(
    *, file_name: str, content: bytes, clockwise: bool = True, actor: Actor
) -> AntennaPattern:
    """Adds one MSI file."""
    actor.require(Role.ENGINEER)
    return _add([PatternFile(file_name, content)], clockwise, actor).patterns[0]


def add_patterns(*, files: Sequence[Upload], clockwise: bool = True, actor: Actor) -> Added:
    """Adds MSI files, and the patterns in ZIPs, .pafx archives and Atoll tables.

    A file with a name that the library has is that file's next version. Files that cannot be read
    are listed and left out; the upload is refused only if none can be read.
    """
    actor.require(Role.ENGINEER)
    unpacker = Unpacker()
    try:
        unpacked = [each for file in files for each in unpacker.unpack(file.name, file.content)]
    except PatternError as error:
        raise Refused(str(error), field="file") from error
    return _add(unpacked, clockwise, actor)


@transaction.atomic
def remove_pattern(*, pattern: AntennaPattern, actor: Actor) -> None:
    """Takes it out of the library. Its file stays, for the results that were made with it."""
    actor.require(Role.ENGINEER)
    CheckedContext.lock()
    if not AntennaPattern.objects.filter(pk=pattern.pk).exists():
        raise Conflict(_("Somebody else has replaced or removed it already."))
    if users := cells_by_pattern()[pattern.file_name]:
        message = ngettext(
            "%d cell uses this pattern. Give it another first.",
            "%d cells use this pattern. Give them another first.",
            users,
        )
        raise Refused(message % users)
    _end(pattern, "pattern_removed", f"{pattern} removed.", actor)
    notice_changes()


def cells_by_pattern() -> Counter[str]:
    """How many cells use each file, by one of its names or through its model."""
    library = pattern_library()
    users: Counter[str] = Counter()
    for uses, count in _uses():
        found = filter(None, (_chosen(library, use) for use in uses))
        for file_name in {part.file_name for each in found for part in each.parts or [each]}:
            users[file_name] += count
    return users


@transaction.atomic
def record_block(*, low_mhz: float, high_mhz: float, reason: str, actor: Actor) -> RecordedBlock:
    """Our cells that overlap it count as unsynchronised from now on (1.9, 2.2)."""
    actor.require(Role.ENGINEER)
    _require_block(low_mhz, high_mhz)
    reason = " ".join(reason.split())
    if not reason or not reason.isprintable() or len(reason) > 300:
        raise Refused(_("Say how we know, in at most 300 characters."), field="reason")
    block = RecordedBlock.objects.create(low_mhz=low_mhz, high_mhz=high_mhz, reason=reason)
    text = f"{block} recorded as unsynchronised on the other side: {reason.rstrip('.')}."
    record(subject=block.key, action="block_recorded", text=text, actor=actor)
    notice_changes()
    return block


@transaction.atomic
def remove_block(*, block: RecordedBlock, actor: Actor) -> None:
    actor.require(Role.ENGINEER)
    if not RecordedBlock.objects.filter(pk=block.pk).delete()[0]:
        raise Conflict(_("Somebody else has removed it already."))
    text = f"The record of {block} was removed. It said: {block.reason.rstrip('.')}."
    record(subject=block.key, action="block_removed", text=text, actor=actor)
    notice_changes()


def _require_block(low_mhz: float, high_mhz: float) -> None:
    for column, value_mhz in (("low_mhz", low_mhz), ("high_mhz", high_mhz)):
        if not 0 < value_mhz <= 100_000:
            raise Refused(_("This is not a frequency in MHz."), field=column)
    if high_mhz <= low_mhz:
        raise Refused(_("The block must end above where it starts."), field="high_mhz")
    shown = arrangements_to_show()
    bands = [band for each in shown if each.synchronised for band in each.ranges_mhz]
    if not any(low_mhz < high and low < high_mhz for low, high in bands):
        spans = ", ".join(f"{low:g}–{high:g} MHz" for low, high in bands)
        raise Refused(
            _("The block lies outside %s.") % (spans or _("every TDD band")), field="low_mhz"
        )


def _add(files: list[PatternFile], clockwise: bool, actor: Actor) -> Added:
    # Thousands of files take a while to read, so that is done before anything is locked.
    readable, faults = _read(files, clockwise)
    if not readable:
        causes = " ".join(faults[:_MOST_FAULTS_IN_A_REFUSAL])
        raise Refused(causes or _("This holds no antenna pattern."), field="file")
    added = Added(not_read=faults)
    with transaction.atomic():
        CheckedContext.lock()
        _require_room_for([each.pattern for each in readable])
        versions = AntennaPattern.versions.select_related("file").order_by("pk")
        latest = {stored.file_name.casefold(): stored for stored in versions}
        for each in readable:
            last = latest.get(each.pattern.file_name.casefold())
            if last is None or last.ended_at:
                added.new.append(_store(each, last, clockwise, actor))
            elif (last.file.sha256, last.clockwise) == (each.sha256, clockwise):
                added.unchanged.append(last)
            else:
                text = f"{last} was replaced by version {last.version + 1}."
                _end(last, "pattern_replaced", text, actor)
                added.new_versions.append(_store(each, last, clockwise, actor))
        notice_changes()
    return added


def _read(files: list[PatternFile], clockwise: bool) -> tuple[list[_Read], list[str]]:
    """The files that are patterns, and why each of the others is not."""
    namesakes: dict[str, dict[bytes, PatternFile]] = {}
    faults = [file.fault for file in files if file.fault]
    for file in files:
        if not file.fault:
            namesakes.setdefault(file.name.strip().casefold(), {}).setdefault(file.content, file)
    readable = []
    for file, *others in (each.values() for each in namesakes.values()):
        name = file.name.strip()
        if not name or not name.isprintable() or len(name) > _LONGEST_NAME:
            fault = _("The file %(name)r needs a name of at most %(length)d plain characters.")
            faults.append(fault % {"name": name[:60], "length": _LONGEST_NAME})
        elif others:
            faults.append(_("Several different files are called %s. Rename them.") % name)
        else:
            try:
                pattern = read_pattern(file.content, name, clockwise=clockwise)
            except PatternError as error:
                faults.append(str(error))
            else:
                readable.append(_Read(pattern, file.content, keep(file.content)))
    return readable, faults


def _store(
    read: _Read, last: AntennaPattern | None, clockwise: bool, actor: Actor
) -> AntennaPattern:
    pattern = read.pattern
    stored = AntennaPattern.versions.create(
        file_name=pattern.file_name,
        name=pattern.name,
        file=store(name=pattern.file_name, content=read.content, content_type="text/plain"),
        clockwise=clockwise,
        version=last.version + 1 if last else 1,
        digest=pattern.digest,
    )
    as_version = f" as version {stored.version}" if last else ""
    text = f"{stored} added{as_version}, read {'clockwise' if clockwise else 'anticlockwise'}."
    record(subject=stored.key, action="pattern_added", text=text, actor=actor)
    return stored


def _end(stored: AntennaPattern, action: str, text: str, actor: Actor) -> None:
    AntennaPattern.objects.filter(pk=stored.pk).update(ended_at=timezone.now())
    record(subject=stored.key, action=action, text=text, actor=actor)


def _require_room_for(patterns: list[Pattern]) -> None:
    """No cell may lose its antenna, or get a namesake's, just because files were added.

    A cell does get its file's next version, or a file of its model that fits it better.
    """
    before = pattern_library()
    after = before.with_files(patterns)
    for use in {use for uses, _count in _uses() for use in uses}:
        if (was := _chosen(before, use)) is None:
            continue
        name, now = use[0], _chosen(after, use)
        same = now and (
            now.digest == was.digest or now.file_name.casefold() == was.file_name.casefold()
        )
        if not same and not (now and after.is_model(name)):
            message = _(
                "Cells know %(file)s as “%(name)s”, and with this upload that name would no longer "
                "lead to it. Give those cells the full file name first."
            )
            raise Refused(message % {"file": was.file_name, "name": name}, field="file")


def _uses() -> Iterator[tuple[list[_Use], int]]:
    """What each group of alike cells asks of the library, and the number of its cells."""
    cells = Cell.objects.exclude(pattern="", ssb_pattern="").order_by()
    groups = cells.values_list(*PATTERN_COLUMNS, "frequency_mhz", "electrical_tilt_deg")
    for *names, frequency_mhz, tilt_deg, count in groups.annotate(Count("pk")):
        yield [(name, frequency_mhz, tilt_deg) for name in names if name], count


def _chosen(library: PatternLibrary, use: _Use) -> Pattern | None:
    name, frequency_mhz, tilt_deg = use
    try:
        return library.choose(name, frequency_mhz=frequency_mhz, electrical_tilt_deg=tilt_deg)
    except PatternError:
        return None
