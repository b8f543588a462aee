"""Finds the requests that an incoming mail is about, and whether it brings a new one."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date

from django.db.models import Q, QuerySet
from django.utils import timezone

from arrangements.arrangement import Arrangement
from coordination import sectors
from coordination.answer_files import FORMAT
from coordination.models import Assignment, Direction, Document, Request
from coordination.parcels import Entry, Parcel
from coordination.references import (
    REMINDER,
    identifiers_in,
    numbers_quoted,
    references_of,
    words_with_digits,
)
from coordination.services.dates import note_earlier_copy
from coordination.services.incoming import (
    UNREAD,
    file_received,
    fill_in,
    in_our_territory,
    not_in,
    note_findings,
    open_requests,
    parcel_of,
    take_band_of,
    unread_of,
)
from coordination.services.repeats import Cover, is_recent, repeats_in
from coordination.services.steps import locked
from coordination.services.their_changes import requests_changed_by
from coordination.services.their_tray import keep_uncovered
from coordination.services.their_versions import mergers
from coordination.status import CLOCK_RUNNING, Status
from correspondence.models import Filing, IncomingMail
from office.access import SWEEP
from office.models import Office, StoredFile
from stations.files.notices import looks_like_notice
from stations.models import Cell

_MOST_IDENTIFIERS = 5_000


def _sent_or_received() -> QuerySet[Request]:
    return Request.objects.exclude(status=Status.DRAFT)


def _numbered() -> QuerySet[Request]:
    """A voided request gives up its number."""
    return _sent_or_received().exclude(number="").exclude(assignments__voided=True)


def by_reference(text: str) -> str | None:
    ours = references_of(Office.current().party, text)
    named = Q(reference__in=ours) | Q(peer_reference__iexact=text.strip()) & ~Q(peer_reference="")
    request = _sent_or_received().filter(named).last()
    request = request or _numbered().filter(number__iexact=text.strip()).last()
    return request.key if request else None


def match(mail: IncomingMail) -> list[str]:
    """Find the threads of the requests that a mail names.

    Either side's reference is looked for in the subject, the text, the names of the files and any
    notice. The office's own number is looked for only in the subject and the text.
    """
    office, files = Office.current(), list(mail.attachments.all())
    contents = (file.read() for file in files)
    quoted = [c.decode("latin-1") for c in contents if looks_like_notice(c) or _is_answer(c)]
    text = " ".join([mail.subject, mail.text, *(file.name for file in files), *quoted])
    theirs = references_of(office.peer_party, text)
    theirs += sorted(identifiers_in(text), key=len, reverse=True)[:_MOST_IDENTIFIERS]
    noticed = Assignment.objects.filter(notice_ref__in=theirs).values("request")
    named = (
        Q(reference__in=references_of(office.party, text)[:_MOST_IDENTIFIERS])
        | Q(peer_reference__in=theirs)
        | Q(pk__in=noticed)
    )
    numbers = Request.objects.exclude(number="").values_list("number", flat=True)
    if found := numbers_quoted(numbers, f"{mail.subject}\n{mail.text}"):
        named |= Q(pk__in=_numbered().filter(number__in=found).values("pk"))
    requests = _as_merged(list(_sent_or_received().filter(named)))
    if not requests:
        return _reminded_of(mail)
    if any(each.is_incoming for each in requests) and _is_for_other_bands(mail):
        requests = [each for each in requests if not each.is_incoming]
    return [each.key for each in requests]


def _as_merged(requests: list[Request]) -> list[Request]:
    """Mail on a request that was merged into another belongs to that other."""
    merged = mergers().filter(repeat__request__in=requests)
    into = {each.repeat.request_id: each.original.request for each in merged}
    return list(dict.fromkeys(into.get(each.pk, each) for each in requests))


def _is_for_other_bands(mail: IncomingMail) -> bool:
    """Then an identifier that one of their requests has too is used again, and links nothing."""
    parcel = parcel_in(mail)[0]
    return bool(parcel.uncovered) and not (parcel.starts_a_clock or parcel.ended_refs)


def _reminded_of(mail: IncomingMail) -> list[str]:
    """Find the running request of theirs that a reminder is about, if exactly one fits.

    A reminder may name its request only by a bare number, or by repeating an earlier subject.
    """
    if not (mail.listed_sender and REMINDER.search(mail.subject)):
        return []
    running = Request.objects.filter(direction=Direction.INCOMING, status__in=CLOCK_RUNNING)
    numbers, subject = words_with_digits(mail.subject), mail.subject.casefold()
    found = {each.key for each in running.filter(peer_reference__in=numbers)}
    filings = Filing.objects.filter(thread__in=[each.key for each in running])
    for thread, earlier in filings.values_list("thread", "mail__subject"):
        if earlier and earlier.casefold() in subject and not REMINDER.search(earlier):
            found.add(thread)
    return list(found) if len(found) == 1 else []


def _is_answer(content: bytes) -> bool:
    return FORMAT.encode() in content[:200]


def parcel_in(mail: IncomingMail) -> tuple[Parcel, list[StoredFile]]:
    """Read the cells that a mail brings, and return them with the files that they came in.

    If a notice was pasted into the mail's text, the mail itself is one of those files.
    """
    files, day = list(mail.attachments.all()), _arrived_on(mail)
    parcel = parcel_of(((file.name, file.read()) for file in files), day)
    if parcel.starts_a_clock or parcel.ended_refs:
        return parcel, files
    pasted = parcel_of([("The mail's text", mail.text.encode())], day)
    return replace(pasted, uncovered=parcel.uncovered + pasted.uncovered), [*files, mail.raw]


def _arrived_on(mail: IncomingMail) -> date:
    return min(timezone.localdate(mail.arrived_at), timezone.localdate())


def open_from(
    mail: IncomingMail, matched: Sequence[str], read_under: Sequence[Arrangement] = ()
) -> list[str]:
    """Open the request that a mail makes, and find those that it repeats, changes or ends.

    A mail is offered again once another arrangement is loaded. Its cells under the arrangements
    that it was `read_under` before have been dealt with, and are left alone.
    """
    parcel, files = parcel_in(mail)
    parcel.entries = [
        each for each in parcel.entries if not sectors.covering(*each.cell.block_mhz, read_under)
    ]
    pks = [key.partition(":")[2] for key in matched if key.startswith("request:")]
    about = list(Request.objects.filter(pk__in=pks))
    parcel = _without_our_cells(parcel, is_reply=any(not each.is_incoming for each in about))
    if parcel.uncovered:
        keep_uncovered(mail, parcel)
    concerned = []
    if parcel.starts_a_clock:
        Office.take_turn()  # two copies, sorted at once, make one request
        concerned = _take_in(mail, parcel, files, about)
    return [each.key for each in concerned + requests_changed_by(parcel, concerned)]


def _without_our_cells(parcel: Parcel, *, is_reply: bool) -> Parcel:
    """A reply often carries our own files back, marked up. That is no request of theirs.

    A cell is ours if it lies in our territory, and either came in a reply or has the name and the
    site of a cell in our register.
    """
    if not parcel.starts_a_clock:
        return parcel
    is_ours, party = in_our_territory(), Office.current().party

    def is_our_cell(entry: Entry) -> bool:
        namesakes = Cell.objects.filter(country=party, cell=entry.cell.cell)
        return is_ours(entry.cell) and (
            is_reply or any(sectors.same_site(each.data, entry.cell) for each in namesakes)
        )

    entries = [each for each in parcel.entries if not is_our_cell(each)]
    # A table that cannot be read is left to the officer, who must review a reply anyway.
    faults = [each for each in parcel.faults if each.in_notice or entries or not is_reply]
    return replace(parcel, entries=entries, faults=faults)


def _take_in(
    mail: IncomingMail, parcel: Parcel, files: list[StoredFile], about: list[Request]
) -> list[Request]:
    """Set the repeats aside, fill in a request that waits for its data, and open the rest."""
    heading = " ".join([mail.subject, *(file.name for file in files)])
    cover = Cover.of(parcel, heading, mail.text, bool(REMINDER.search(mail.subject)))
    arrived_on = _arrived_on(mail)
    news, known = _news_in(parcel, cover, arrived_on)
    for request, whole in known.items():
        note_earlier_copy(request.pk, arrived_on, whole=whole)
    concerned = list(known)
    amended = _amended(news, cover, about, concerned)
    if amended and is_recent(amended, arrived_on):
        concerned.append(amended)
        if news.faults:
            # On a request that we could read, the mail is left for review instead.
            file_received(amended, files if unread_of(amended).exists() else [], news)
            note_findings(locked(amended.pk), news, SWEEP)
            return concerned
        if not parcel.faults:
            take_band_of(amended := locked(amended.pk), news, SWEEP)
        if not parcel.faults and (missing := not_in(amended, news.entries)):
            fill_in(locked(amended.pk), replace(news, entries=missing), files, SWEEP)
            note_earlier_copy(amended.pk, arrived_on, whole=False)
            filled = set(missing)
            news = replace(news, entries=[each for each in news.entries if each not in filled])
    if news.starts_a_clock:
        reference = cover.new_reference()
        concerned += open_requests(
            news, peer_reference=reference, received_on=arrived_on, files=files, actor=SWEEP
        )
    return concerned


def _news_in(parcel: Parcel, cover: Cover, arrived_on: date) -> tuple[Parcel, dict[Request, bool]]:
    """The parcel without its repeats, and for each request that it repeats, whether in full.

    A file that cannot be read is a repeat if a recent request came with the same content.
    """
    repeats = repeats_in(parcel, cover, arrived_on)
    ids = {each.pk for each in repeats.values()}
    received = Document.objects.filter(kind=Document.Kind.RECEIVED).select_related("request")
    faults, unread = [], set()
    for fault in parcel.faults:
        had = _as_merged([each.request for each in received.filter(facts__has_key=fault.digest)])
        had = [each for each in had if is_recent(each, arrived_on) and not cover.disowns(each)]
        faults += [] if had else [fault]
        unread.update(had)
    known = {}
    for request in sorted({each.request for each in repeats.values()} | unread, key=str):
        others = request.assignments.exclude(pk__in=ids)
        known[request] = not (others.exclude(name=UNREAD) if request in unread else others).exists()
    entries = [each for each in parcel.entries if each not in repeats]
    return replace(parcel, entries=entries, faults=faults, repeated_ids=ids), known


def _amended(
    news: Parcel, cover: Cover, about: list[Request], known: list[Request]
) -> Request | None:
    """Find the request for which this mail brings a corrected file, or another unreadable one."""
    if bool(news.entries) == bool(news.faults):
        return None
    names = [each.cell.cell for each in news.entries]
    by_name = Assignment.objects.filter(name__in=names, data__isnull=True).values("request")
    named = Q(peer_reference__in=cover.references) | Q(pk__in=by_name)
    # In its thread, a mail is taken for the correction unless it has a reference of its own.
    threaded = [each for each in about if not (each.peer_reference and cover.references)]
    named |= Q(pk__in=[each.pk for each in known + threaded])
    for request in Request.objects.filter(named, direction=Direction.INCOMING).order_by("-pk"):
        is_named = request.peer_reference in ("", *cover.stated, *cover.of_notices)
        if cover.disowns(request) or (cover.stated and not is_named and request not in about):
            continue
        unread = unread_of(request)
        only_names = unread.count() == request.cell_count
        if only_names or unread.filter(name__in=[UNREAD, *names]).exists():
            return request
        # A table in a letter on a known request may be no more than an answer to our question.
        in_tables = news.faults and not any(fault.in_notice for fault in news.faults)
        if in_tables and request.peer_reference in cover.stated:
            return request
    return None
