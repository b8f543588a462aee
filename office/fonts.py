"""Which characters the letters' font can draw. PDF/A allows no character that it cannot."""

import subprocess
from functools import cache

_FAMILY = "DejaVu Sans"  # as in templates/pdf/letter.css
_REMEDY = "Install the packages fontconfig and fonts-dejavu-core, then start Borderband again."


class NoFont(OSError):
    """Without any font, Pango would end the whole process with a segmentation fault."""


def printable(text: str) -> str:
    """The text, with each character that the font lacks written as its number: [U+6771]."""
    lacking = set(map(ord, text)) - _code_points()
    return text.translate({each: f"[U+{each:04X}]" for each in lacking})


@cache
def _code_points() -> frozenset[int]:
    command = ["fc-match", "--format=%{charset}", _FAMILY]
    try:
        ranges = subprocess.run(command, capture_output=True, text=True, check=False).stdout.split()
    except FileNotFoundError:
        ranges = []
    if not ranges:
        raise NoFont(f"This server has no font, so no PDF can be made. {_REMEDY}")
    found = set(map(ord, "\t\n\r"))
    for each in ranges:  # such as "20-7e", in hexadecimal
        first, _, last = each.partition("-")
        found.update(range(int(first, 16), int(last or first, 16) + 1))
    return frozenset(found)
