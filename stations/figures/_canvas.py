"""A canvas to draw on, measured in points from its lower left corner.

It writes SVG directly, because a request holds thirty figures, which must be quick to make and to
typeset.
"""

import math
import re
from collections.abc import Iterable, Sequence
from html import escape

import numpy as np
from numpy.typing import ArrayLike

INK, MUTED, GRID = "#1b2430", "#566272", "#d8dee6"
BLUE, RED, SEA = "#1d5aa0", "#a3201a", "#d5e6f3"
WIDTH_PT = 480
TEXT_PT = 7.5

Legend = Sequence[tuple[str, str, str]]  # label, colour, and a sign of `_LINES` or `_CORNERS`

_FONTS = "DejaVu Sans, Verdana, sans-serif"  # the first is the PDFs' own
_ANCHORS = {"left": "start", "center": "middle", "right": "end"}
_DASHES = {"-": "", "--": "4 2.5", ":": "1 2"}
_LINES = {"-": (1.2, "-"), "--": (0.9, "--"), "band": (4, "-"), "area": (8, "-")}
_CORNERS = {"dot": 12, "diamond": 4, "triangle": 3}
_NOT_IN_XML = re.compile(r"[\x00-\x1f\ud800-\udfff\ufffe\uffff]")


class Canvas:
    def __init__(self, height_pt: float) -> None:
        self._height_pt = height_pt
        self._elements: list[str] = []

    def lines(self, lines: Iterable[ArrayLike], colour: str, width: float, dash: str = "-") -> None:
        dashes = f' stroke-dasharray="{_DASHES[dash]}"' if _DASHES[dash] else ""
        self._path(lines, "", f'fill="none" stroke="{colour}" stroke-width="{width:g}"{dashes}')

    def areas(self, rings: Iterable[ArrayLike], colour: str, edge: str = "") -> None:
        """A ring that runs the other way round is a hole."""
        stroke = f' stroke="{edge}" stroke-width="0.7"' if edge else ""
        self._path(rings, "Z", f'fill="{colour}"{stroke}')

    def marks(
        self, points: ArrayLike, colour: str, shape: str = "dot", radius: float = 3.5
    ) -> None:
        turns = np.linspace(0, 2 * np.pi, _CORNERS[shape], endpoint=False)
        outline = (radius - 0.4) * np.column_stack([np.sin(turns), np.cos(turns)])
        # Of marks that all but cover each other, one is drawn.
        places = np.reshape(points, (-1, 2))
        distinct = np.unique(np.round(places / (radius / 2)), axis=0, return_index=True)[1]
        rings = [point + outline for point in places[distinct]]
        self._path(rings, "Z", 'fill="white" stroke="white" stroke-width="1.6"')
        self.areas(rings, colour)

    def text(
        self,
        x: float,
        y: float,
        text: str,
        align: str = "left",
        colour: str = INK,
        *,
        size_pt: float = TEXT_PT,
        upwards: bool = False,
    ) -> None:
        move = f"translate({x:.1f} {self._height_pt - y:.1f}){' rotate(-90)' if upwards else ''}"
        self._elements.append(
            f'<text transform="{move}" text-anchor="{_ANCHORS[align]}" fill="{colour}" '
            f'font-size="{size_pt:g}">{escape(_NOT_IN_XML.sub(" ", text))}</text>'
        )

    def legend(self, x: float, y: float, entries: Legend) -> None:
        """Wraps downwards."""
        left = x
        for label, colour, sign in entries:
            if x + 18 + text_width_pt(label) > WIDTH_PT:
                x, y = left, y - 11
            if sign in _LINES:
                self.lines([[(x, y + 2.6), (x + 14, y + 2.6)]], colour, *_LINES[sign])
            else:
                self.marks([x + 9, y + 2.6], colour, sign, 4)
            self.text(x + 18, y, label)
            x += 26 + text_width_pt(label)

    def svg(self) -> bytes:
        height = f"{self._height_pt:g}"
        return (
            f'<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH_PT}pt" height="{height}pt" '
            f'viewBox="0 0 {WIDTH_PT} {height}" font-family="{_FONTS}" stroke-linejoin="round">'
            f"{''.join(self._elements)}</svg>"
        ).encode()

    def _path(self, pieces: Iterable[ArrayLike], end: str, paint: str) -> None:
        steps = []
        for piece in pieces:
            points = np.round(np.asarray(piece, dtype=float) * (1, -1) + (0, self._height_pt), 1)
            moved = np.concatenate([[True], np.diff(points, axis=0).any(axis=1)])
            if moved.sum() > 1:
                steps.append(f"M{'L'.join(f'{x:g} {y:g}' for x, y in points[moved].tolist())}{end}")
        if steps:
            self._elements.append(f'<path d="{"".join(steps)}" {paint}/>')


def text_width_pt(text: str, size_pt: float = TEXT_PT) -> float:
    """A generous guess, which spares measuring each glyph."""
    return size_pt * sum(0.72 if char.isupper() or char.isdigit() else 0.54 for char in text)


def number(value: float) -> str:
    return f"{value + 0.0:.6g}".replace("-", "−")


def round_step(at_most: float) -> float:
    """The largest of 1, 2 or 5 times a power of ten."""
    decade = 10.0 ** math.floor(math.log10(at_most))
    return max((step * decade for step in (2, 5) if step * decade <= at_most), default=decade)
