"""Technologies, bands, widths and ports, as planning tools and network equipment spell them."""

import re
from typing import NamedTuple

from stations.files.numbers import whole_number
from stations.files.problems import quoted
from stations.files.words import Value, squash
from stations.files.writer import plain_text

_FAMILIES = {
    "LTE": r"lte|4g|eutran?|l(?=\d)",
    "NR": r"nr|5g|newradio|n(?=\d)",
    "UMTS": r"umts|3g|wcdma|hs[du]?pa|utran?|u(?=\d)",
    "GSM": r"e?gsmr?|2g|dcs|gprs|edge|geran|g(?=\d)",
    "NB-IoT": r"(?:lte)?nbiot",
    "CDMA": r"cdma|evdo",
    "WiMAX": r"wimax",
    "TETRA": r"tetra",
}
_BESIDE_A_FAMILY = r"[tf]dd?|n?sa|advanced|pro|dss|band|mhz|[ab]|\d"
_TECHNOLOGIES = {
    name: re.compile(rf"(?:[tf]dd?)?(?:{words})(?:{words}|{_BESIDE_A_FAMILY})*")
    for name, words in _FAMILIES.items()
}
_IN_A_BANDS_NAME = {
    "NR": r"\bnr\b|\bn\d",
    "LTE": r"lte|e-?utra",
    "UMTS": r"umts|wcdma",
    "GSM": r"gsm",
}
_BAND_NUMBER = re.compile(r"(?:band ?|\b[bn]|^)(\d{1,3})(?![\d.,]| ?[mg]hz)")
_WIDTH_IN_BAND = re.compile(r"(?<![\d.,])(\d{1,3}(?:\.\d)?) ?mhz|^[bn]\d{1,3} (\d{1,3})$")
_EMISSION = re.compile(r"(\d{0,3})([HKMG])(\d{0,3})")
_BLOCKS = re.compile(r"(?:cellbw)?n(\d+)|(\d+)p?rbs?|p?rb(\d+)")
_MEGAHERTZ = re.compile(r"(?:cell ?)?(?:bw ?)?(\d+(?:[.,]\d)?) ?m(?:hz)?(?: ?\(.*\))?|bw ?(\d+)")
_PORTS = re.compile(r"(\d{1,3}) ?(?:t(?:\d+r)?|tr?x|ports?|x ?\d+(?: ?mimo)?)")


class Band(NamedTuple):
    number: int | None
    width_mhz: float | None
    technology: str


class Width(NamedTuple):
    number: float
    unit: str  # "MHz"; "RB"; or "N", which is resource blocks in LTE and MHz in NR


def technology_of(value: Value) -> str:
    text = plain_text(value)
    for name, spelling in _TECHNOLOGIES.items():
        if len(text) < 30 and "?" not in text and spelling.fullmatch(squash(text)):
            return name
    raise ValueError(f"{quoted(text)} is not LTE or NR, nor GSM or UMTS")


def band_of(value: Value) -> Band:
    """What a text such as "E-UTRA Band 40 - 20MHz" or "n40" states. The rest is passed over."""
    text = plain_text(value).lower().replace("_", " ")
    number, width = _BAND_NUMBER.search(text), _WIDTH_IN_BAND.search(text)
    width_mhz = float(width[1] or width[2]) if width else None
    named = (name for name, words in _IN_A_BANDS_NAME.items() if re.search(words, text))
    return Band(
        int(number[1]) if number and int(number[1]) < 300 else None,
        width_mhz if width_mhz and width_mhz <= 100 else None,
        next(named, ""),
    )


def coded_width(value: Value) -> Width | None:
    """A width that is more than a number and its unit, such as CELL_BW_N100 or 20M0W7D."""
    text = plain_text(value)
    if blocks := _BLOCKS.fullmatch(squash(text)):
        count = float(next(filter(None, blocks.groups())))
        return Width(count, "N" if squash(text).startswith("cell") else "RB")
    if stated := _MEGAHERTZ.fullmatch(text.lower().replace("_", " ")):
        return Width(float((stated[1] or stated[2]).replace(",", ".")), "MHz")
    if re.fullmatch(
        r"(?=.{0,3}\d)\d{0,3}[KMG]\d{0,3}(?<=^.{4})( ?[A-Z][\dX][A-Z][A-Z-]{0,2})?", text
    ):
        return Width(emission_width_mhz(text[:4]), "MHz")
    return None


def emission_width_mhz(code: str) -> float:
    """The Radio Regulations' code (Appendix 1): the unit's letter stands for the decimal point."""
    match = _EMISSION.fullmatch(code.upper())
    if not match or not match[1] + match[3]:
        raise ValueError(f"{quoted(code)} is not a bandwidth code such as 20M0")
    return float(f"{match[1]}.{match[3]}e{3 * 'HKMG'.index(match[2]) - 6}")


def port_count(value: Value) -> int:
    """From 4, 4T4R or 4x4."""
    coded = _PORTS.fullmatch(plain_text(value).lower())
    count = int(coded[1]) if coded else whole_number(value)
    if not 1 <= count <= 256:
        raise ValueError(f"a cell has from 1 to 256 ports, not {count}")
    return count
