"""Takes in the other Party's requests.

The period for our reply runs from the day of receipt, even if we cannot read the request.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from datetime import date

from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _

from arrangements.arrangement import Arrangement
from arrangements.cells import CellData
from arrangements.loading import shipped
from coordination import sectors
from coordination.models import Assignment, Direction, Document, Request
from coordination.parcels import LENGTH_OF_A_REFERENCE, Entry, Parcel, read_parcel
from coordination.services import wrong_files
from coordination.services.dates import check_day_0
from coordination.services.repeats import Cover, repeats_in
from coordination.services.steps import adopt, after_silence, log, running_clock, settle
from coordination.services.their_cells import order_check
from coordination.services.their_changes import propose_endings
from coordination.services.their_versions import theirs, with_predecessors
from coordination.status import Outcome
from correspondence.compose import one_line
from correspondence.services.alerts import alert_staff, clear_alerts, tell_staff
from office.access import SWEEP, Actor, Role
from office.errors import Refused
from office.models import Office, StoredFile
from office.services.files import store
from office.services.references import next_reference
from office.services.versions import in_force
from office.wording import names, written

UNREAD = "What could not be read"  # stands in, so that a fault in a file stops no clock
IS_THE_REQUEST = "This mail is the request."  # the note with which that mail is reviewed


def parcel_of(files: Iterable[tuple[str, bytes]], received_on: date | None = None) -> Parcel:
    return read_parcel(
        files,
        our_party=Office.current().party,
        is_ours=in_our_territory(),
        arrangements=arrangements_on(received_on),
    )


def arrangements_on(day: date | None) -> tuple[Arrangement, ...]:
    return in_force(day) or in_force() or (shipped(),)


def in_our_territory() -> Callable[[CellData], bool]:
    geography, party = (in_force() or (shipped(),))[0].geography, Office.current().party
    return lambda cell: geography.country_of(cell.latitude, cell.longitude) == party


def open_requests(
    parcel: Parcel,
    *,
    peer_reference: str,
    received_on: date,
    files: Sequence[StoredFile],
    actor: Actor,
    named: Sequence[str] = (),
    named_under: Arrangement | None = None,
) -> list[Request]:
    """Open one request for each arrangement that the cells fall under, as each has its own periods.

    A cell whose block no loaded arrangement covers starts no clock.
    """
    arrangements = arrangements_on(received_on)
    groups: dict[Arrangement, list[Entry]] = defaultdict(list)
    for entry in parcel.entries:
        if arrangement := sectors.covering(*entry.cell.block_mhz, arrangements):
            groups[arrangement].append(entry)
    # What states no band goes with the cells that could be read.
    usual = next(iter(groups), named_under or arrangements[0])
    stand_ins: dict[Arrangement, list[str]] = defaultdict(list, {usual: [*named]} if named else {})
    for arrangement in _bands_of_faults(parcel, arrangements, usual):
        stand_ins[arrangement].append(UNREAD)
    opened: list[Request] = []
    for arrangement in groups | stand_ins:
        entries = groups[arrangement]
        request = Request(
            reference=next_reference(Office.current().party),
            peer_reference=peer_reference[:LENGTH_OF_A_REFERENCE],
            direction=Direction.INCOMING,
            received_on=received_on,
        )
        adopt(request, arrangement)
        request.save()
        added = add_assignments(request, replace(parcel, entries=entries), stand_ins[arrangement])
        file_received(request, files, parcel)
        log(request, "received", f"Received, for {names(added)}.", actor, effective_on=received_on)
        note_findings(request, parcel, actor)
        settle(request)
        _announce(request)
        if actor == SWEEP:  # an officer has been asked already
            _alert_to_our_sites(request, entries)
        opened.append(request)
    return opened


def _bands_of_faults(
    parcel: Parcel, arrangements: Sequence[Arrangement], usual: Arrangement
) -> list[Arrangement]:
    """A file that cannot be read starts the clock of each band that it still shows."""
    found: list[Arrangement] = []
    for fault in parcel.faults:
        shown = (sectors.covering(mhz, mhz, arrangements) for mhz in fault.frequencies_mhz)
        found += [each for each in shown if each] or [usual]
    return list(dict.fromkeys(found))


def add_assignments(request: Request, parcel: Parcel, named: Sequence[str]) -> list[Assignment]:
    assignments = [Assignment(request=request, name=name) for name in named]
    for entry, old in with_predecessors(parcel, running_clock(request).received_on):
        assignment = Assignment(
            request=request,
            notice_ref=entry.notice_ref,
            their_remarks=entry.remarks,
            not_stated=list(entry.not_stated),
            supersedes=old,
            awaits_check=True,
        )
        assignment.freeze(entry.cell)
        assignments.append(assignment)
    Assignment.objects.bulk_create(assignments, batch_size=500)
    order_check(request)
    return assignments


def file_received(request: Request, files: Sequence[StoredFile], parcel: Parcel) -> None:
    facts = dict.fromkeys((fault.digest for fault in parcel.faults), "unread")
    for file in files:
        Document.objects.create(
            request=request, kind=Document.Kind.RECEIVED, file=file, facts=facts
        )


def note_findings(request: Request, parcel: Parcel, actor: Actor) -> None:
    if parcel.warnings:
        log(request, "file_warnings", f"In their files: {names(parcel.warnings, 20)}", actor)
    if parcel.uncovered:
        text = f"Left out, since no loaded arrangement covers them: {names(parcel.uncovered, 20)}."
        log(request, "uncovered", text, actor)
    if faults := "\n".join(fault.text for fault in parcel.faults):
        alert_staff(
            key=f"{request.key}:unread:{log(request, 'file_faults', faults, actor)}",
            title=f"A file of their request {request} cannot be read",
            text=f"{faults}\nThe clock runs all the same.",
            url=request.get_absolute_url(),
            thread=request.key,
        )
    known = theirs().filter(notice_ref__in=parcel.ended_refs).exclude(notice_ref="")
    if unknown := parcel.ended_refs.keys() - set(known.values_list("notice_ref", flat=True)):
        text = f"Find by hand what is withdrawn: {names(sorted(ref or '?' for ref in unknown))}."
        alert_staff(
            key=f"{request.key}:{log(request, 'unknown_target', text, actor)}",
            title=f"Their mail on {request} ends a notice that we do not have",
            text=text,
            url=request.get_absolute_url(),
            thread=request.key,
        )


def _announce(request: Request) -> None:
    assert request.ends_on
    text = f"Unless we answer by {written(request.ends_on)}, it is {after_silence(request)}."
    if request.ends_on < request.today:
        text = f"Its last day, {written(request.ends_on)}, has already passed."
    tell_staff(
        key=f"{request.key}:received",
        title=f"New request from the other Party: {request}",
        text=text,
        url=request.get_absolute_url(),
    )


def _alert_to_our_sites(request: Request, entries: Sequence[Entry]) -> None:
    if ours := _on_our_side(entries):
        alert_staff(
            key=f"{request.key}:our-sites",
            title=f"Their request {request} has sites in our own territory",
            text=f"{names(ours)}. The clock runs. If this is no request of theirs, void it.",
            url=request.get_absolute_url(),
            thread=request.key,
        )


def _on_our_side(entries: Sequence[Entry]) -> list[str]:
    is_ours = in_our_territory()
    return [entry.cell.cell for entry in entries if is_ours(entry.cell)]


def unread_of(request: Request) -> QuerySet[Assignment]:
    """The unanswered assignments of which we know only the name, as their file was unreadable."""
    return request.assignments.filter(data__isnull=True, outcome=Outcome.UNANSWERED, answers=None)


def not_in(request: Request, entries: Sequence[Entry]) -> list[Entry]:
    """The entries under the request's arrangement for which it has no cell yet."""
    arrangement, known = request.arrangement, defaultdict(list)
    for each in request.assignments.exclude(data__isnull=True):
        known[each.name].append(each.frozen)
    return [
        entry
        for entry in entries
        if sectors.covering(*entry.cell.block_mhz, [arrangement])
        and not any(
            sectors.same_cell(entry.cell, cell, arrangement) for cell in known[entry.cell.cell]
        )
    ]


def take_band_of(request: Request, parcel: Parcel, actor: Actor) -> None:
    """A request that we know by names alone moves to the band that its first readable file shows.

    Day 0 stays, and the other dates follow from that band's periods.
    """
    if not parcel.entries or unread_of(request).count() < request.cell_count:
        return
    arrangements = arrangements_on(request.received_on)
    bands = [sectors.covering(*each.cell.block_mhz, arrangements) for each in parcel.entries]
    if bands[0] and request.arrangement_key not in {each.key for each in bands if each}:
        adopt(request, bands[0])
        log(request, "band", f"Its file shows that it falls under the {bands[0].title}.", actor)
        settle(request)


def fill_in(request: Request, parcel: Parcel, files: Sequence[StoredFile], actor: Actor) -> None:
    """Put the cells of a readable file in place of those that could not be read. No date moves."""
    read = [UNREAD, *(each.cell.cell for each in parcel.entries)]
    stand_ins = unread_of(request).filter(name__in=read)
    Assignment.objects.filter(pk__in=list(stand_ins.values_list("pk", flat=True))).delete()
    added = add_assignments(request, parcel, ())
    file_received(request, files, parcel)
    log(request, "file_read", f"Read from {names(files)}: {names(added) or 'nothing new'}.", actor)
    note_findings(request, parcel, actor)
    clear_alerts(f"{request.key}:unread:")
    settle(request)


@transaction.atomic
def supply_file(
    *,
    request: Request,
    name: str,
    content: bytes,
    actor: Actor,
    revision: int | None = None,
    checked: bool = False,
) -> None:
    """Give the data of assignments known by name only. `checked` is as in `enter_request`."""
    actor.require(Role.OFFICER)
    request.revise(revision)
    if not unread_of(request).exists():
        raise Refused(_("No assignment of this request waits for its data."))
    files = [store(name=name, content=content)]
    take_band_of(request, parcel_of([(name, content)], request.received_on), actor)
    parcel = read_parcel(
        [(name, content)],
        our_party=Office.current().party,
        is_ours=in_our_territory(),
        arrangements=[request.arrangement],
    )
    if parcel.faults or not parcel.entries:
        faults = "\n".join(fault.text for fault in parcel.faults)
        empty = (
            wrong_files.none_covered(parcel) if parcel.uncovered else _("This file holds no cell.")
        )
        raise Refused(faults or empty, field="file")
    wrong_files.ask_about(
        wrong_files.doubts_on_cells(parcel, _on_our_side(parcel.entries)), checked
    )
    fill_in(request, replace(parcel, entries=not_in(request, parcel.entries)), files, actor)
    propose_endings(parcel, [request], actor)


@transaction.atomic
def enter_request(
    *,
    received_on: date,
    actor: Actor,
    peer_reference: str = "",
    uploads: Sequence[tuple[str, bytes]] = (),
    named: Sequence[str] = (),
    checked: bool = False,
    arrangement_key: str = "",
) -> list[Request]:
    """Enter a request that came by letter, with its files or with its assignments' names alone.

    A file that looks like the wrong one is refused, until the officer says that it is `checked`.
    Names alone do not show their band, so `arrangement_key` gives it.
    """
    actor.require(Role.OFFICER)
    Office.take_turn()  # so that two officers cannot both enter it
    check_day_0(received_on, timezone.localdate())
    by_key = {each.key: each for each in arrangements_on(received_on)}
    if arrangement_key and arrangement_key not in by_key:
        raise Refused(_("That arrangement was not in force on day 0."), field="arrangement_key")
    files = [store(name=name, content=content) for name, content in uploads]
    parcel, peer_reference = parcel_of(uploads, received_on), one_line(peer_reference)
    read = {entry.cell.cell for entry in parcel.entries}
    named = [
        name[:255] for name in dict.fromkeys(map(one_line, named)) if name and name not in read
    ]
    if parcel.uncovered and not parcel.starts_a_clock:
        raise Refused(wrong_files.none_covered(parcel), field="file")
    if not (parcel.starts_a_clock or parcel.ended_refs or named):
        raise Refused(
            _("Add their notice or station file, or name the assignments."), field="named"
        )
    cover = Cover.of(parcel, peer_reference)
    repeats = repeats_in(parcel, replace(cover, typed=peer_reference), received_on)
    news = replace(
        parcel,
        entries=[each for each in parcel.entries if each not in repeats],
        repeated_ids={each.pk for each in repeats.values()},
    )
    if not (news.starts_a_clock or named):
        wrong_files.refuse_mere_endings(parcel)
    wrong_files.refuse_a_second_entry(
        news, named, list(repeats.values()), peer_reference, received_on
    )
    doubts = wrong_files.doubts_on_cells(parcel, _on_our_side(parcel.entries))
    doubts += wrong_files.doubts_on_repeating(news, cover, received_on)
    wrong_files.ask_about(doubts, checked)
    opened = open_requests(
        news,
        peer_reference=peer_reference or cover.new_reference(),
        received_on=received_on,
        files=files,
        actor=actor,
        named=named,
        named_under=by_key.get(arrangement_key),
    )
    propose_endings(parcel, opened, actor)
    return opened
