"""Planet's .pafx: a ZIP in which `antenna.paf` lists one model's patterns, a `.pap` file each.

Both are XML. A cut has a start angle, a step, and gains in dB that are parted by semicolons.
"""

from dataclasses import dataclass
from math import isclose, isfinite
from xml.etree.ElementTree import Element, ParseError, TreeBuilder, XMLParser

from radio.patterns.msi import write_msi
from radio.patterns.pattern import PatternError

INDEX = "antenna.paf"


@dataclass(frozen=True)
class Listed:
    """A pattern as the index lists it."""

    member: str  # its file in the archive
    header: dict[str, str]  # for MSI


def pafx_index(content: bytes, file_name: str) -> list[Listed]:
    try:
        root = _parsed(content)
    except ValueError as error:
        raise PatternError(f"{file_name}, {INDEX}: {error}.") from error
    model = _value(root, "Name")
    return [_listed(each, model, file_name) for each in root.iterfind(".//Patterns/Pattern")]


def pafx_as_msi(listed: Listed, content: bytes, file_name: str) -> bytes:
    try:
        root = _parsed(content)
        cuts = _cut(root, "HorizontalPattern"), _cut(root, "VerticalPattern")
    except ValueError as error:
        raise PatternError(f"{file_name}, {listed.member}: {error}.") from error
    return write_msi(listed.header, *cuts)


def _listed(pattern: Element, model: str, file_name: str) -> Listed:
    name = _value(pattern, "Name").rpartition("\\")[2]
    gain, unit = _value(pattern, "BoresightGain"), _value(pattern, "BoresightGainUnit")
    header = {
        # Only the model tells the `2330_02T` of one archive from that of another.
        "NAME": name if model.casefold() in name.casefold() else f"{model}_{name}",
        "MODEL": model,
        "FREQUENCY": _value(pattern, "MeasurementFrequencyMHz"),
        "GAIN": f"{gain} {unit}" if gain and unit else "",
        "ELECTRICAL_TILT": _value(pattern, "ElectricalTiltDegrees"),
        "COMMENT": f"Converted from the Planet archive {file_name}",
    }
    return Listed(_value(pattern, "AntennaPatternsEntryName"), header)


def _cut(root: Element, tag: str) -> list[tuple[float, float]]:
    found = root.findall(f".//{tag}")
    if len(found) != 1:
        raise ValueError(f"it has {len(found)} cuts of the kind {tag}, and one is needed")
    try:
        start, end, step = (
            float(_value(found[0], key)) for key in ("StartAngle", "EndAngle", "Step")
        )
        gains_db = [float(word) for word in _value(found[0], "Gains").rstrip(";").split(";")]
    except ValueError:
        raise ValueError(f"the angles or gains of its {tag} are not numbers") from None
    if not isfinite(end) or not isclose(start + step * (len(gains_db) - 1), end, abs_tol=1e-3):
        raise ValueError(f"the {len(gains_db)} gains of its {tag} do not fit its angles")
    peak_db = max(gains_db)
    return [(start + step * place, peak_db - gain_db) for place, gain_db in enumerate(gains_db)]


def _value(parent: Element, tag: str) -> str:
    return (parent.findtext(tag) or "").strip()


class _NoEntities(TreeBuilder):
    def doctype(self, name: str, pubid: str, system: str) -> None:
        # Its entities could unfold to any size.
        raise ValueError("it has a document type, which Planet does not write")


def _parsed(content: bytes) -> Element:
    parser = XMLParser(target=_NoEntities())
    try:
        parser.feed(content)
        root: Element = parser.close()
    except (ParseError, LookupError) as error:
        raise ValueError(f"it is not sound XML ({error})") from error
    return root
