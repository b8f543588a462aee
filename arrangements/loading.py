"""Reads an arrangement from its folder: `arrangement.toml` and the GeoJSON files that it names."""

import re
import tomllib
from datetime import date
from functools import cache
from itertools import pairwise
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from arrangements import spans
from arrangements._level_rows import read_levels, require_every_case
from arrangements._toml import Table
from arrangements.arrangement import (
    Arrangement,
    ArrangementError,
    DoubtLimits,
    EvidenceLimits,
    Lines,
    Party,
    PciPlan,
    Periods,
    Prediction,
    Synchronisation,
)
from arrangements.geofiles import GeoFile, GeoFiles
from arrangements.spans import Span

FILE_NAME = "arrangement.toml"
SHIPPED_FOLDER = Path(__file__).parent / "data" / "lva-est-2300"

_P1546_MHZ = (30, 4000)  # the frequencies that the prediction is valid for
_WITH_PCI = ("LTE", "NR")
_SILENCE = ("consent", "nothing")
_LONGEST_FILE_NAME = 200
_CLAUSE_TOPICS = (
    "band", "synchronised", "synchronisation", "frame", "pci", "block_size", "median", "border",
    "coordination", "operators", "periods", "request", "evidence", "interference", "cancellation",
)  # fmt: skip


def load(folder: Path, base: Arrangement | None = None) -> Arrangement:
    """Reads and validates everything. A geometry file not in `folder` is taken from `base`.

    A file with no `[geometry]` has all that of `base`, or else that of the shipped arrangement.
    """
    arrangement = read(folder, base)
    validate_geography(arrangement)
    return arrangement


def validate_geography(arrangement: Arrangement, known: Arrangement | None = None) -> None:
    """Equal files and lines share one geography, so that of `known` is not validated again."""
    geography = arrangement.geography
    if known is None or geography is not known.geography:
        geography.validate()
    geography.require_inside_lines(arrangement.inside_lines_km)


@cache
def shipped() -> Arrangement:
    """The Latvian-Estonian Arrangement of 2024. Its geometry is parsed on first use."""
    return read(SHIPPED_FOLDER)


def read(folder: Path, base: Arrangement | None = None) -> Arrangement:
    """As `load`, for files that were validated before: the geometry is parsed on first use."""
    top = _open(folder / FILE_NAME)
    with top.judging():
        arrangement = _arrangement(top, folder, base)
    top.refuse_unread()
    require_every_case(top, arrangement)
    return arrangement


def _arrangement(top: Table, folder: Path, base: Arrangement | None) -> Arrangement:
    ranges_mhz = top.spans("band_mhz", *_P1546_MHZ)
    if not ranges_mhz:
        top.note("band_mhz", "give the band's edges, such as [2300, 2390]")
        ranges_mhz = (_P1546_MHZ,)
    band_mhz = ranges_mhz[0][0], ranges_mhz[-1][1]
    duplex: Any = top.choice("duplex", ("TDD", "FDD")) if "duplex" in top else "TDD"
    pci = _pci_plan(top.table("pci")) if "pci" in top else None
    synchronised = _synchronisation(top, duplex, band_mhz)
    geo_files, credits = _geometry(top, folder, base)
    prediction = _prediction(top.table("prediction"), has_sea=geo_files.sea is not None)
    return Arrangement(
        key=_identifier(top, "key"),
        version=_identifier(top, "version"),
        title=top.text("title"),
        full_title=top.text("full_title"),
        signed_at=top.text("signed_at"),
        in_force_from=top.day("in_force_from"),
        in_force_until=_last_day(top),
        notice_months=top.whole("notice_months", 0, 1200),
        time_zone=_time_zone(top),
        band_mhz=band_mhz,
        gaps_mhz=tuple((lower[1], upper[0]) for lower, upper in pairwise(ranges_mhz)),
        duplex=duplex,
        reference_bandwidth_mhz=top.number("reference_bandwidth_mhz", 0.001),
        parties=_parties(top, pci, ranges_mhz),
        periods=_periods(top.table("periods")),
        pci=pci,
        synchronised=synchronised,
        prediction=prediction,
        lines=_lines(top.table("lines")),
        evidence=_evidence(top, prediction),
        clauses=_clauses(top),
        levels=read_levels(top),
        credits=credits,
        geo_files=geo_files,
        doubts=_doubts(top.table("doubts")) if "doubts" in top else DoubtLimits(),
    )


def _open(path: Path) -> Table:
    try:
        return Table(tomllib.loads(path.read_text(encoding="utf-8-sig")), path.name)
    except OSError as error:
        raise ArrangementError(f"{path.name} cannot be read: {error.strerror}.") from error
    except UnicodeDecodeError as error:
        raise ArrangementError(f"{path.name} is not UTF-8 text.") from error
    except (ValueError, RecursionError) as error:
        raise ArrangementError(f"{path.name} is not valid TOML: {error}.") from error


def _identifier(top: Table, key: str) -> str:
    value = top.text(key)
    if not re.fullmatch(r"[A-Za-z0-9][A-Za-z0-9._-]{0,39}", value):
        top.note(key, "use up to 40 letters, digits, dots, hyphens and underscores")
    return value


def _last_day(top: Table) -> date | None:
    if "in_force_until" not in top:
        return None
    last_day = top.day("in_force_until")
    if last_day < top.day("in_force_from"):
        cause = f"{last_day} is before in_force_from"
        top.note("in_force_until", cause, plain="this is before the first day")
    if last_day == date.max:
        cause = "leave this key out if the arrangement has no last day"
        top.note("in_force_until", cause, plain="leave this empty if there is no last day")
    return last_day


def _time_zone(top: Table) -> str:
    name = top.text("time_zone")
    try:
        ZoneInfo(name)
    except (ZoneInfoNotFoundError, ValueError, OSError):
        top.note("time_zone", f"{name!r} is not a time zone such as Europe/Riga")
    return name


def _pci_plan(table: Table) -> PciPlan:
    sets = table.texts("sets")
    if not sets:
        table.note("sets", "name at least one set")
    highest = table.table("highest")
    # The sets may also share out the scrambling codes of UMTS.
    numbered = ("UMTS", *_WITH_PCI) if "UMTS" in highest else _WITH_PCI
    return PciPlan(
        sets=sets,
        set_size=table.whole("set_size", 1),
        highest={name: highest.whole(name, 0, 65535) for name in numbered},
        binding_for=table.texts("binding_for", numbered),
    )


def _parties(top: Table, pci: PciPlan | None, ranges_mhz: tuple[Span, ...]) -> dict[str, Party]:
    tables = top.table("parties")
    if len(tables.names) != 2:
        top.fail("parties", f"an arrangement has two Parties, not {len(tables.names)}")
    first, second = (_party(tables, code, pci, ranges_mhz) for code in tables.names)
    if shared := sorted(set(first.pci_sets) & set(second.pci_sets)):
        cause = f"PCI set {shared[0]} is preferential to both Parties"
        tables.note(f"{second.code}.pci_sets", cause)
    if both := spans.overlap(first.blocks_mhz, second.blocks_mhz):
        cause = f"{spans.in_words([both])} is preferential to both Parties"
        tables.note(f"{second.code}.blocks_mhz", cause)
    if first.territory == second.territory:
        top.fail("parties", f"both Parties have the territory {first.territory}")
    return {first.code: first, second.code: second}


def _party(tables: Table, code: str, pci: PciPlan | None, ranges_mhz: tuple[Span, ...]) -> Party:
    if not re.fullmatch(r"[A-Z]{1,3}", code):
        tables.fail(code, "a Party's code is its ITU symbol, up to three capital letters")
    table = tables.table(code)
    known_sets = pci.sets if pci and pci.sets else None
    sets = table.texts("pci_sets", known_sets) if "pci_sets" in table else ()
    if sets and not pci:
        table.fail("pci_sets", "the file has no [pci] that defines these sets")
    blocks_mhz = table.spans("blocks_mhz", *_P1546_MHZ) if "blocks_mhz" in table else ()
    for block in blocks_mhz:
        _require_in_band(table, "blocks_mhz", block, ranges_mhz)
    return Party(
        code=code,
        country=table.text("country"),
        administration=table.text("administration"),
        territory=table.text("territory"),
        pci_sets=sets,
        blocks_mhz=blocks_mhz,
    )


def _require_in_band(table: Table, key: str, block: Span, ranges_mhz: tuple[Span, ...]) -> None:
    if not spans.holds(ranges_mhz, block):
        cause = f"{spans.in_words([block])} is not inside the band, {spans.in_words(ranges_mhz)}"
        table.note(key, cause)


def _periods(table: Table) -> Periods:
    return Periods(
        reply_days=table.whole("reply_days", 1, 3650),
        after_reminder_days=table.whole("after_reminder_days", 1, 3650),
        staff_warning_days=table.whole("staff_warning_days", 0, 3650),
        incoming_warning_days=table.wholes("incoming_warning_days", 0, 3650),
        silence=table.choice("silence", _SILENCE) if "silence" in table else "consent",
    )


def _synchronisation(top: Table, duplex: str, band_mhz: Span) -> Synchronisation | None:
    if "synchronised" not in top:
        return None
    if duplex == "FDD":
        cause = "an FDD band has no frame to synchronise"
        top.note("synchronised", f"{cause}; leave this table out", plain=cause)
    table = top.table("synchronised")
    return Synchronisation(
        technologies=table.texts("technologies", _WITH_PCI),
        band_mhz=table.span("band_mhz", *band_mhz),
        slot_pattern=table.text("slot_pattern"),
        special_slot=table.text("special_slot"),
        scs_khz=table.number("scs_khz", 1),
        clock_tolerance_us=table.number("clock_tolerance_us", 0),
    )


def _prediction(table: Table, *, has_sea: bool) -> Prediction:
    return Prediction(
        # P.1546 has no receiver under 3 m at sea, or under 1 m on land.
        receiver_height_m=table.number("receiver_height_m", 3 if has_sea else 1, 100),
        time_percent=table.number("time_percent", 1, 50),
        location_percent=table.number("location_percent", 1, 99),
        sea_type=table.choice("sea_type", ("cold", "warm")),
        land_receiver=table.choice("land_receiver", ("rural", "suburban", "urban", "dense_urban")),
        receiver_clutter_m=table.number("receiver_clutter_m", 0, 100),
        marginal_db=table.number("marginal_db", 0),
        aas_radius_km=table.number("aas_radius_km", 0.05, 100),
    )


def _lines(table: Table) -> Lines:
    return Lines(
        inside_km=table.number("inside_km", 0.1, 200),
        include_sea=table.flag("include_sea"),
        border_area_km=table.number("border_area_km", 0),
    )


def _evidence(top: Table, prediction: Prediction) -> EvidenceLimits:
    if "evidence" not in top:
        # Our choice: one measurement will do, if it was made where the levels apply.
        return EvidenceLimits(
            height_m=prediction.receiver_height_m,
            min_points=1,
            min_spread_m=0,
            height_tolerance_m=0.1,
            max_distance_m=500,
            agreed=False,
        )
    table = top.table("evidence")
    return EvidenceLimits(
        height_m=table.number("height_m", 0),
        min_points=table.whole("min_points", 1),
        min_spread_m=table.number("min_spread_m", 0),
        height_tolerance_m=table.number("height_tolerance_m", 0),
        max_distance_m=table.number("max_distance_m", 0),
    )


def _doubts(table: Table) -> DoubtLimits:
    """Each figure may be left out. The check could not compute a tilt over 90° or a beam of 0°."""
    known = [name for name in vars(DoubtLimits()) if name in table]
    highest = {name: 90 if "tilt" in name else 180 for name in known}
    return DoubtLimits(**{name: table.number(name, 0.1, highest[name]) for name in known})


def _clauses(top: Table) -> dict[str, str]:
    clauses = dict.fromkeys(_CLAUSE_TOPICS, "")
    if "clauses" in top:
        table = top.table("clauses")
        clauses |= {topic: table.text(topic) for topic in _CLAUSE_TOPICS if topic in table}
    return clauses


def _geometry(
    top: Table, folder: Path, base: Arrangement | None
) -> tuple[GeoFiles, tuple[str, ...]]:
    """The files, and the credits for them."""
    if "geometry" not in top:
        lender = base or shipped()
        return lender.geo_files, lender.credits
    table = top.table("geometry")
    return _geo_files(table, folder, base), table.texts("credits")


def _geo_files(table: Table, folder: Path, base: Arrangement | None) -> GeoFiles:
    def required(key: str) -> GeoFile:
        name = table.text(key)
        if Path(name).name != name or len(name.encode()) > _LONGEST_FILE_NAME:
            table.fail(key, "give a file's name, without a folder")
        if (folder / name).is_file():
            return GeoFile(name, (folder / name).read_bytes())
        inherited: GeoFile | None = getattr(base.geo_files, key) if base else None
        # Under another name the administrator meant a new file, and forgot to add it.
        if inherited is None or inherited.name != name:
            table.fail(key, f"the file {name} is missing")
        return inherited

    def optional(key: str) -> GeoFile | None:
        return required(key) if key in table else None

    return GeoFiles(
        border_land=required("border_land"),
        territories=required("territories"),
        border_sea=optional("border_sea"),
        sea=optional("sea"),
        towns=optional("towns"),
    )
