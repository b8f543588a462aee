"""Words in a heading that change what its numbers mean: "0.1", "per 5 MHz", "per port"."""

import re
from dataclasses import dataclass

TENTHS = "tenths"  # as the unit in an answer
RESOURCE_ELEMENT, RESOURCE_BLOCK = "resource element", "resource block"

_PER = r"(?:per|/|\buz|\bin)\s*(?:an? |each |one )?"
# No carrier is over 100 MHz wide, so "/ 2300 MHz" names a band.
_WIDTH = r"(?<![\d.,])(?:(?P<mhz>100|\d\d?(?:[.,]\d+)?)?\s*mhz|(?P<khz>\d{1,4})?\s*khz)"
_PER_WIDTH = re.compile(rf"(?:{_PER}|(?<=db[mw])\s*){_WIDTH}")
_PER_WIDTH_ESTONIAN = re.compile(rf"{_WIDTH}\s*kohta")
_PER_ELEMENT = re.compile(rf"{_PER}(?:re\b|resource element|sub-?carrier|tone\b)|epre\b")
_PER_BLOCK = re.compile(rf"{_PER}(?:p?rb\b|resource block)")
_PER_PORT = re.compile(
    rf"{_PER}(?:(?:tx |antenna )?(?:port[su]?|branch|path|pipe|chain|connector)|antenna|ant|tr?x)\b"
)
_PER_CELL = re.compile(rf"{_PER}(?:cell|carrier|sector|block)\b")
_REFERENCE_SIGNAL = re.compile(r"ref(?:erence)?\.? ?sig(?:nal)?|\bc?rs(?=\b|pow|pwr|eirp|epre)")
_FRACTION = re.compile(r"(?:x ?)?(?<![\d.,])(0[.,]0*[1-9])(?!\d)")
_TENTHS = re.compile(r"\b1/10(?!\d)|tenths?(?: of)?(?: an?\b)?|[x×*] ?10(?!\d)|deci(?=deg)")
_HINT_OF_A_PART = re.compile(r"\d ?khz|(?<![\d.,])\d\d? ?mhz|densit|\bpsd\b|spectral|pilot|blīvum")


@dataclass(frozen=True, slots=True)
class Qualifiers:
    rest: str  # the text without them
    scale: float = 1
    per: str = ""  # a power's part of the block: a resource element or block, or such as "5 MHz"
    share: str = ""  # whether a power is that of the "cell" or of one "port"
    reference_signal: bool = False


def qualifiers_in(heading: str) -> Qualifiers:
    text = heading.lower().replace("_", " ")
    per = ""
    if width := _PER_WIDTH_ESTONIAN.search(text) or _PER_WIDTH.search(text):
        in_khz = "khz" in width[0]
        size = float((width["mhz"] or width["khz"] or "1").replace(",", "."))
        if size:
            per = f"{size / 1000 if in_khz else size:g} MHz"
            text = text.replace(width[0], " ")
    text, ports = _PER_PORT.subn(" ", text)
    text, cells = _PER_CELL.subn(" ", text)
    text, blocks = _PER_BLOCK.subn(" ", text)
    text, elements = _PER_ELEMENT.subn(" ", text)
    text, reference = _REFERENCE_SIGNAL.subn(" ", text)
    if not per and (blocks or elements or reference):
        per = RESOURCE_BLOCK if blocks else RESOURCE_ELEMENT
    text, tenths = _TENTHS.subn(" ", text)
    scale = 0.1 if tenths else 1
    if fraction := _FRACTION.search(text):
        scale, text = float(fraction[1].replace(",", ".")), text.replace(fraction[0], " ")
    share = "port" if ports else "cell" if cells or "total" in text else ""
    return Qualifiers(text, scale, per, share, bool(reference))


def hints_at_part_of_block(text: str) -> bool:
    """Whether words that were not understood could make a power that of a part of the block."""
    return bool(_HINT_OF_A_PART.search(text.lower().replace("_", " ")))
