"""The rows of an arrangement's table of levels, and the kinds of cell that they tell apart."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

Regime = Literal["synchronised", "unsynchronised"]
LineName = Literal["border", "inside"]
Signal = Literal["data", "ssb"]
Preference = Literal["any", "preferential", "non-preferential"]


class CellKind(NamedTuple):
    """All that a row's conditions can ask about a cell."""

    technology: str
    regime: Regime | None  # None under an arrangement with no synchronised operation
    preferential_pci: bool
    preferential_block: bool
    aligned: bool


@dataclass(frozen=True)
class Level:
    """One row, in dBµV/m. It is a test of every cell that all its conditions fit.

    A condition that is None, empty or "any" fits every cell.
    """

    regime: Regime | None
    pci: Preference
    line: LineName
    non_aas: float
    aas: float | None  # None: an AAS is held against `non_aas`, at its peak gain
    ssb_single: float | None
    ssb_multi: float | None
    clause: str
    technologies: tuple[str, ...] = ()
    block: Preference = "any"
    aligned: bool | None = None
    # These two replace the arrangement's own.
    inside_km: float | None = None
    reference_bandwidth_mhz: float | None = None

    def fits(self, kind: CellKind) -> bool:
        return (
            self.regime in (None, kind.regime)
            and self.pci in ("any", _preference(kind.preferential_pci))
            and self.block in ("any", _preference(kind.preferential_block))
            and self.aligned in (None, kind.aligned)
            and self.is_for(kind.technology)
        )

    def is_for(self, technology: str) -> bool:
        return not self.technologies or technology in self.technologies

    @property
    def tests_ssb(self) -> bool:
        return self.ssb_single is not None or self.ssb_multi is not None

    def ssb_dbuvm(self, *, multi_beam: bool) -> float | None:
        """A row that has only one SSB level holds both types of SSB to it."""
        own, other = self.ssb_single, self.ssb_multi
        if multi_beam:
            own, other = other, own
        return other if own is None else own

    @property
    def conditions(self) -> list[str]:
        """In words, such as ["synchronised", "preferential PCI"]."""
        stated = [
            " or ".join(self.technologies),
            self.regime or "",
            "" if self.pci == "any" else f"{self.pci} PCI",
            "" if self.block == "any" else f"{self.block} block",
            {None: "", True: "aligned", False: "not aligned"}[self.aligned],
        ]
        return [text for text in stated if text]


def name_of(kind: CellKind, levels: Sequence[Level]) -> str:
    """Such as "GSM cells in a preferential block". It names only what these rows ask about."""
    rows = [row for row in levels if row.is_for(kind.technology)]
    words = []
    if any(row.regime for row in rows):
        words.append(str(kind.regime))
    if any(row.technologies for row in levels):
        words.append(kind.technology)
    words.append("cells")
    if any(row.pci != "any" for row in rows):
        words.append(f"on a {_preference(kind.preferential_pci)} PCI")
    if any(row.block != "any" for row in rows):
        words.append(f"in a {_preference(kind.preferential_block)} block")
    if any(row.aligned is not None for row in rows):
        words.append(f"whose centre frequency is {'aligned' if kind.aligned else 'not aligned'}")
    return " ".join(words)


def _preference(preferential: bool) -> Preference:
    return "preferential" if preferential else "non-preferential"
