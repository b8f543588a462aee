"""Reads an arrangement from its folder: `arrangement.toml` and the GeoJSON files that it names."""

import re
import tomllib
from functools import cache
from pathlib import Path
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from arrangements._toml import Table
from arrangements.arrangement import (
    Arrangement,
    ArrangementError,
    DoubtLimits,
    EvidenceLimits,
    Level,
    Lines,
    Party,
    PciPlan,
    Periods,
    Prediction,
    Synchronisation,
)
from arrangements.geofiles import GeoFile, GeoFiles

FILE_NAME = "arrangement.toml"
SHIPPED_FOLDER = Path(__file__).parent / "data" / "lva-est-2300"

_TECHNOLOGIES = ("LTE", "NR")
_LONGEST_FILE_NAME = 200
_REGIMES = ("synchronised", "unsynchronised")
_CITED_BY_THE_CHECK = (
    "band",
    "synchronised",
    "synchronisation",
    "frame",
    "pci",
    "block_size",
    "median",
    "border",
    "coordination",
    "operators",
)


def load(folder: Path, base: Arrangement | None = None) -> Arrangement:
    """Reads and validates everything. A geometry file not in `folder` is taken from `base`."""
    arrangement = read(folder, base)
    arrangement.geography.validate()
    return arrangement


@cache
def shipped() -> Arrangement:
    """The Latvian-Estonian Arrangement of 2024. Its geometry is parsed on first use."""
    return read(SHIPPED_FOLDER)


def read(folder: Path, base: Arrangement | None = None) -> Arrangement:
    """As `load`, for files that were validated before: the geometry is parsed on first use."""
    top = _open(folder / FILE_NAME)
    band_mhz = top.span("band_mhz", 30, 4000)  # the range of P.1546
    pci = _pci_plan(top.table("pci"))
    geometry = top.table("geometry")
    arrangement = Arrangement(
        key=_identifier(top, "key"),
        version=_identifier(top, "version"),
        title=top.text("title"),
        full_title=top.text("full_title"),
        signed_at=top.text("signed_at"),
        in_force_from=top.day("in_force_from"),
        notice_months=top.whole("notice_months", 0, 1200),
        time_zone=_time_zone(top),
        band_mhz=band_mhz,
        reference_bandwidth_mhz=top.number("reference_bandwidth_mhz", 0.001),
        parties=_parties(top, pci),
        periods=_periods(top.table("periods")),
        pci=pci,
        synchronised=_synchronisation(top.table("synchronised"), band_mhz),
        prediction=_prediction(top.table("prediction"), has_sea="sea" in geometry.names),
        lines=_lines(top.table("lines")),
        evidence=_evidence(top.table("evidence")),
        clauses=_clauses(top.table("clauses")),
        levels=tuple(_level(row) for row in top.tables("levels")),
        credits=geometry.texts("credits"),
        geo_files=_geo_files(geometry, folder, base),
        doubts=_doubts(top.table("doubts")) if "doubts" in top.names else DoubtLimits(),
    )
    top.refuse_unread()
    _require_every_case(top, arrangement)
    return arrangement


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
        top.fail(key, "use up to 40 letters, digits, dots, hyphens and underscores")
    return value


def _time_zone(top: Table) -> str:
    name = top.text("time_zone")
    try:
        ZoneInfo(name)
    except (ZoneInfoNotFoundError, ValueError, OSError):
        top.fail("time_zone", f"{name!r} is not a time zone such as Europe/Riga")
    return name


def _pci_plan(table: Table) -> PciPlan:
    sets = table.texts("sets")
    if not sets:
        table.fail("sets", "name at least one set")
    highest = table.table("highest")
    return PciPlan(
        sets=sets,
        set_size=table.whole("set_size", 1),
        highest={name: highest.whole(name, 0, 65535) for name in _TECHNOLOGIES},
        binding_for=table.texts("binding_for", _TECHNOLOGIES),
    )


def _parties(top: Table, pci: PciPlan) -> dict[str, Party]:
    tables = top.table("parties")
    if len(tables.names) != 2:
        top.fail("parties", f"an arrangement has two Parties, not {len(tables.names)}")
    first, second = (_party(tables, code, pci) for code in tables.names)
    if shared := sorted(set(first.pci_sets) & set(second.pci_sets)):
        top.fail("parties", f"PCI set {shared[0]} is preferential to both Parties")
    if first.territory == second.territory:
        top.fail("parties", f"both Parties have the territory {first.territory}")
    return {first.code: first, second.code: second}


def _party(tables: Table, code: str, pci: PciPlan) -> Party:
    if not re.fullmatch(r"[A-Z]{1,3}", code):
        tables.fail(code, "a Party's code is its ITU symbol, up to three capital letters")
    table = tables.table(code)
    return Party(
        code=code,
        country=table.text("country"),
        administration=table.text("administration"),
        territory=table.text("territory"),
        pci_sets=table.texts("pci_sets", pci.sets),
    )


def _periods(table: Table) -> Periods:
    return Periods(
        reply_days=table.whole("reply_days", 1, 3650),
        after_reminder_days=table.whole("after_reminder_days", 1, 3650),
        staff_warning_days=table.whole("staff_warning_days", 0, 3650),
        incoming_warning_days=table.wholes("incoming_warning_days", 0, 3650),
    )


def _synchronisation(table: Table, band_mhz: tuple[float, float]) -> Synchronisation:
    return Synchronisation(
        technologies=table.texts("technologies", _TECHNOLOGIES),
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


def _evidence(table: Table) -> EvidenceLimits:
    return EvidenceLimits(
        height_m=table.number("height_m", 0),
        min_points=table.whole("min_points", 1),
        min_spread_m=table.number("min_spread_m", 0),
        height_tolerance_m=table.number("height_tolerance_m", 0),
        max_distance_m=table.number("max_distance_m", 0),
    )


def _doubts(table: Table) -> DoubtLimits:
    """Each figure may be left out. The check could not compute a tilt over 90° or a beam of 0°."""
    known = [name for name in vars(DoubtLimits()) if name in table.names]
    highest = {name: 90 if "tilt" in name else 180 for name in known}
    return DoubtLimits(**{name: table.number(name, 0.1, highest[name]) for name in known})


def _clauses(table: Table) -> dict[str, str]:
    cited_elsewhere = ("periods", "request", "evidence", "interference", "cancellation")
    return {name: table.text(name) for name in (*_CITED_BY_THE_CHECK, *cited_elsewhere)}


def _level(table: Table) -> Level:
    return Level(
        regime=table.choice("regime", _REGIMES),
        pci=table.choice("pci", ("any", "preferential", "non-preferential")),
        line=table.choice("line", ("border", "inside")),
        non_aas=table.number("non_aas", -100, 200),
        aas=table.number("aas", -100, 200),
        ssb_single=table.number("ssb_single", -100, 200),
        ssb_multi=table.number("ssb_multi", -100, 200),
        clause=table.text("clause"),
    )


def _require_every_case(top: Table, arrangement: Arrangement) -> None:
    """A cell that no level applies to would come out as free."""
    for regime in ("synchronised", "unsynchronised"):
        for preferential in (True, False):
            lines = [row.line for row in arrangement.levels_for(regime, preferential=preferential)]
            case = f"{regime} cells on a {'' if preferential else 'non-'}preferential PCI"
            if not lines:
                top.fail("levels", f"no level applies to {case}")
            if len(lines) != len(set(lines)):
                top.fail("levels", f"two levels on one line apply to {case}")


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
        return required(key) if key in table.names else None

    return GeoFiles(
        border_land=required("border_land"),
        territories=required("territories"),
        border_sea=optional("border_sea"),
        sea=optional("sea"),
        towns=optional("towns"),
    )
