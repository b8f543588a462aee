"""A cell's technology and block, which a station file can give in several ways."""

import re
from collections.abc import Callable
from dataclasses import dataclass

from stations.files.cell_power import Power
from stations.files.channels import (
    FIXED_WIDTHS_MHZ,
    WIDTHS_MHZ,
    Channel,
    band_edges_mhz,
    channel_of,
    widths_with,
)
from stations.files.numbers import MINUS_SIGNS, whole_number
from stations.files.problems import Column, Question, quoted
from stations.files.radio_words import Band, Width, band_of, coded_width, technology_of
from stations.files.sources import agreed, first_of
from stations.files.table import Numbers, Table
from stations.files.validation import EARFCN_BAND_40
from stations.files.words import Value, is_blank, squash

__all__ = ["Carriers", "Numbers", "read_block", "read_carriers", "read_eirp", "read_ssb_frequency"]

_SAME_MHZ = 0.051  # half of LTE's raster
_NUMBERED_AS = {"uarfcn": "UMTS", "bcch": "GSM"}  # by a word in the heading

_Edges = list[tuple[float, float] | None]


@dataclass(frozen=True, slots=True)
class Carriers:
    """One value for each row."""

    technologies: list[str | None]
    centres_mhz: Numbers
    widths_mhz: Numbers
    spacings_khz: Numbers
    bands: list[Band | None]


def read_carriers(table: Table) -> Carriers:
    for column in table.columns("frequency_mhz") + table.columns("bandwidth_mhz"):
        if column.samples and all(len(_range_parts(text)) == 2 for text in column.samples):
            column.field = "block_mhz"
    with table.quietly():  # a band's name only fills in and checks
        bands = table.words("band", band_of)
    stated = table.words("technology", technology_of)
    # A GSM or UMTS channel's number would pass for an EARFCN, unless the band's name tells.
    older = [
        band.technology if band and band.technology in FIXED_WIDTHS_MHZ else None for band in bands
    ]
    numbered_as = [name or by_band for name, by_band in zip(stated, older, strict=True)]
    channels = _channels(table, "arfcn", numbered_as)
    technologies = _technologies(table, stated, channels, bands)
    spacings_khz = table.numbers("scs_khz")
    _check_channels(table, channels, bands)
    centres = {
        "frequency_mhz": table.numbers("frequency_mhz"),
        "arfcn": [channel and channel.frequency_mhz for channel in channels],
    }
    widths = {
        "bandwidth_mhz": _widths(table, "bandwidth_mhz", technologies, spacings_khz),
        "resource_blocks": _widths(table, "resource_blocks", technologies, spacings_khz),
    }
    edges = {"lower_edge_mhz": _edges(table, widths["bandwidth_mhz"]), "block_mhz": _ranges(table)}
    for field, pairs in edges.items():
        for index, edge in enumerate(pairs):
            if edge and edge[0] >= edge[1]:
                table.error(index, field, "the block's lower edge is not below its upper edge")
                pairs[index] = None
        centres[field] = [edge and round((edge[0] + edge[1]) / 2, 9) for edge in pairs]
        widths[field] = [edge and round(edge[1] - edge[0], 9) for edge in pairs]
    centres_mhz = agreed(table, centres, _SAME_MHZ, "MHz", ", an ARFCN or the block's edges")
    widths_mhz = _stated_or_implied(table, widths, bands, technologies)
    return Carriers(technologies, centres_mhz, widths_mhz, spacings_khz, bands)


def read_ssb_frequency(table: Table) -> Numbers:
    channels = _channels(table, "ssb_arfcn", [None] * len(table.rows))
    sources = {
        "ssb_frequency_mhz": table.numbers("ssb_frequency_mhz"),
        "ssb_arfcn": [channel and channel.frequency_mhz for channel in channels],
    }
    return agreed(table, sources, _SAME_MHZ, "MHz")


def read_block(table: Table) -> tuple[Numbers, Numbers]:
    """Deprecated: use `read_carriers`."""
    carriers = read_carriers(table)
    return carriers.centres_mhz, carriers.widths_mhz


def read_eirp(table: Table, gains_dbi: Numbers) -> Numbers:
    """Deprecated: use `cell_power.Power`."""
    with table.quietly():
        carriers = read_carriers(table)
    return Power(table, carriers, gains_dbi).eirps_dbm


def _technologies(
    table: Table, stated: list[str | None], channels: list[Channel | None], bands: list[Band | None]
) -> list[str | None]:
    found = [
        name or (channel and channel.technology) or (band and band.technology) or None
        for name, channel, band in zip(stated, channels, bands, strict=True)
    ]
    if not table.has("technology") and not table.has("arfcn") and not any(found):
        table.ask_for("technology")
        return found
    for index, name in enumerate(found):
        if name is None and (table.has("technology") or not table.at_fault(index, "arfcn")):
            table.error(index, "technology", "a value is required")
    return found


def _channels(table: Table, field: str, technologies: list[str | None]) -> list[Channel | None]:
    def look_up(column: Column, index: int, number: int) -> Channel | None:
        implied = (name for word, name in _NUMBERED_AS.items() if word in squash(column.heading))
        technology = technologies[index] or next(implied, "")
        # Tools that plan LTE and NR in one band give an EARFCN or an NR-ARFCN for either.
        either = technology == "LTE" or (technology == "NR" and number in EARFCN_BAND_40)
        channel = channel_of(number, technology)
        if not channel and either:
            channel = channel_of(number, "NR" if technology == "LTE" else "LTE")
        if not channel:
            cause = f"{number} is not a downlink channel number of {technology or 'any 3GPP band'}"
            table.error(index, field, cause)
        return channel

    return table.read_by_row(field, lambda column: _whole_or_blank, look_up)


def _whole_or_blank(value: Value) -> int | None:
    return None if is_blank(value) else whole_number(value)


def _check_channels(table: Table, channels: list[Channel | None], bands: list[Band | None]) -> None:
    """A planning tool may count a band's channels from 0, which would pass for band 1."""
    for index, (channel, band) in enumerate(zip(channels, bands, strict=True)):
        if channel and channel.technology in WIDTHS_MHZ and band and band.number:
            edges = band_edges_mhz(band.number)
            if edges and not edges[0] <= channel.frequency_mhz <= edges[1]:
                cause = f"this gives {channel.frequency_mhz:g} MHz, outside band {band.number}"
                table.error(index, "arfcn", cause)


def _widths(
    table: Table, field: str, technologies: list[str | None], spacings_khz: Numbers
) -> Numbers:
    def parser(column: Column) -> Callable[[Value], Width | None]:
        number, unit = table.number_parser(column), "" if field == "bandwidth_mhz" else "RB"
        return lambda v: None if is_blank(v) else coded_width(v) or Width(number(v), unit)

    def in_mhz(column: Column, index: int, width: Width) -> float | None:
        technology = technologies[index] or ""
        if technology not in WIDTHS_MHZ:
            return width.number if width.unit in ("", "MHz") else None
        if width.unit == "RB" or (width.unit == "N" and technology == "LTE"):
            return _of_blocks(table, index, field, width.number, technology, spacings_khz[index])
        if not width.unit and width.number not in WIDTHS_MHZ[technology]:
            odd.setdefault(column.index, set()).add((technology, width.number))
        return width.number

    odd: dict[int, set[tuple[str, float]]] = {}
    widths = table.read_by_row(field, parser, in_mhz)
    for column in table.columns(field):
        if column.index in odd and not column.unit_is_settled:
            _ask_about_width(table, column, odd[column.index])
    return widths


def _of_blocks(
    table: Table, index: int, field: str, blocks: float, technology: str, scs_khz: float | None
) -> float | None:
    widths_mhz = sorted(widths_with(blocks, technology, scs_khz))
    if len(widths_mhz) == 1:
        return widths_mhz[0]
    if widths_mhz:
        either = " or ".join(f"{width:g}" for width in widths_mhz)
        cause = f"{blocks:g} resource blocks are {either} MHz, by the subcarrier spacing"
        table.ask(
            Question("values", "Which subcarrier spacing is used, in kHz?", lacking="scs_khz")
        )
    else:
        cause = f"{technology} has no channel of {blocks:g} resource blocks"
    table.error(index, field, cause)
    return None


def _ask_about_width(table: Table, column: Column, odd: set[tuple[str, float]]) -> None:
    counts = {(technology, number) for technology, number in odd if widths_with(number, technology)}
    if column.unit and not counts:
        return  # such as two carriers in one row, or the occupied width
    technology, number = min(counts or odd)
    text = (
        f"{technology} has no channel of {number:g} MHz. Does the column {quoted(column.key)} "
        "hold the block's width, or its number of resource blocks?"
    )
    choices = {
        "resource_blocks": "Resource blocks",
        f"bandwidth_mhz:{column.unit or 'MHz'}": f"The width in {column.unit or 'MHz'}",
    }
    table.ask(Question("columns", text, choices, column=column.key))


def _stated_or_implied(
    table: Table,
    widths: dict[str, Numbers],
    bands: list[Band | None],
    technologies: list[str | None],
) -> Numbers:
    """An emission code gives the occupied width, which may be less, so it only fills a gap."""
    with table.quietly():
        coded = table.words("emission", lambda value: coded_width(str(value).upper()))
    implied = first_of(
        [FIXED_WIDTHS_MHZ.get(name or "") for name in technologies],
        [band and band.width_mhz for band in bands],
        [width.number if width and width.unit == "MHz" else None for width in coded],
    )
    required = "" if any(implied) else " or the block's edges"
    found = first_of(agreed(table, widths, _SAME_MHZ, "MHz", required), implied)
    for index, width in enumerate(found if not required else ()):
        if width is None and not table.at_fault(index, *widths):
            table.error(index, "bandwidth_mhz", "a value is required")
    return found


def _edges(table: Table, widths_mhz: Numbers) -> _Edges:
    fields = ("lower_edge_mhz", "upper_edge_mhz")
    edges: _Edges = [None] * len(table.rows)
    lows, highs = map(table.numbers, fields)
    if table.has(fields[0]) and not table.has(fields[1]) and table.has("bandwidth_mhz"):
        pairs = zip(lows, widths_mhz, strict=True)
        return [(low, low + width) if low and width else None for low, width in pairs]
    if table.has(fields[0]) != table.has(fields[1]):
        table.ask_for(fields[table.has(fields[0])], ", though the other edge has one")
        return edges
    for index, (low, high) in enumerate(zip(lows, highs, strict=True)):
        if low is not None and high is not None:
            edges[index] = low, high
        elif low is not None or high is not None:
            table.error(index, fields[low is not None], "the block's other edge needs this one")
    return edges


def _ranges(table: Table) -> _Edges:
    def parser(column: Column) -> Callable[[Value], tuple[float, float] | None]:
        number = table.number_parser(column)

        def edges(value: Value) -> tuple[float, float] | None:
            if is_blank(value):
                return None
            parts = _range_parts(str(value))
            if len(parts) != 2:
                raise ValueError(f"{quoted(value)} is not a block such as 2300-2320")
            return number(parts[0]), number(parts[1])

        return edges

    return table.read("block_mhz", parser)


def _range_parts(text: str) -> list[str]:
    return re.split(r"(?<=[\dz]) ?(?:-|\.{2,3}|…) ?", text.translate(MINUS_SIGNS))
