"""Stretches of frequency: a band's ranges, a Party's blocks, a cell's block."""

from collections.abc import Iterable

Span = tuple[float, float]  # the lower and the upper edge, in MHz


def holds(spans: Iterable[Span], block: Span) -> bool:
    """Whether one of the spans holds the whole block."""
    return any(low <= block[0] and block[1] <= high for low, high in spans)


def shared_mhz(spans: Iterable[Span], block: Span) -> float:
    """The most that the block shares with one span. If it meets none, minus the distance."""
    return max(min(high, block[1]) - max(low, block[0]) for low, high in spans)


def overlap(these: Iterable[Span], those: Iterable[Span]) -> Span | None:
    """The first stretch that is in both. Spans that only touch do not overlap."""
    others = list(those)
    for low, high in these:
        for other_low, other_high in others:
            if low < other_high and other_low < high:
                return max(low, other_low), min(high, other_high)
    return None


def in_words(spans: Iterable[Span], dash: str = "-") -> str:
    """Such as "791-821, 925-960 MHz"."""
    return ", ".join(f"{low:.10g}{dash}{high:.10g}" for low, high in spans) + " MHz"
