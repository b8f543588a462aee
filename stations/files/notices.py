"""ITU T12 notices: what the writer and the reader share."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Literal

from arrangements.cells import CellData

Action = Literal["ADD", "MODIFY", "SUPPRESS", "WITHDRAW"]

# Radio Regulations, Appendix 1: W7D is OFDM, and G7W a phase-modulated digital carrier.
EMISSION_CLASSES = {"GSM": "G7W", "UMTS": "G7W", "LTE": "W7D", "NR": "W7D"}

_OPENING = re.compile(rb"(?:^|[\r\n\xbf\xfe\xff])[ \t]*<[ \t]*NOTICE[ \t]*>(?![,;])", re.IGNORECASE)


@dataclass(frozen=True, slots=True, kw_only=True)
class Notice:
    """One assignment in the ITU's sense: the sectors of a site that share a block."""

    action: Action = "ADD"
    ref_id: str
    cells: Sequence[CellData]
    target_ref_id: str = ""
    remarks: Sequence[str] = ()
    # Filled on reading, for each cell: its line, and the fields that the notice leaves open.
    lines: Sequence[int] = field(default=(), compare=False)
    not_stated: Sequence[tuple[str, ...]] = field(default=(), compare=False)


def group_sectors(cells: Iterable[CellData]) -> list[list[CellData]]:
    """The cells that go into one notice each. LTE and NR have the same class of emission."""
    groups: dict[object, list[CellData]] = {}
    for cell in cells:
        place = (cell.operator, cell.site, cell.latitude, cell.longitude)
        emission = cell.frequency_mhz, cell.bandwidth_mhz, EMISSION_CLASSES[cell.technology]
        groups.setdefault((place, emission), []).append(cell)
    return list(groups.values())


def looks_like_notice(content: bytes) -> bool:
    """True also for a damaged notice, so that it is reported and not overlooked."""
    start = content[:65536].replace(b"\0", b"")  # UTF-16 too
    if start.startswith((b"PK", b"%PDF", b"\xd0\xcf")):
        return False
    return bool(_OPENING.search(start) or re.search(rb"(?im)^\s*t_notice_type\s*=", start))
