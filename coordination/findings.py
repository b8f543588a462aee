"""What the checks of a request's cells found. Its PDF, page, API and command all read this."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

from arrangements.results import CheckResult

Results = Sequence[CheckResult | None]  # in the request's order; None for a cell with no check


@dataclass(frozen=True)
class Remark:
    """One text, and the cells that it holds for, by their numbers in the request (from 1)."""

    text: str
    numbers: list[int]


def warnings_of(results: Results) -> list[Remark]:
    """Every doubt is among them."""
    return _gathered(results, lambda result: _findings(result, "warning"))


def assumptions_of(results: Results) -> list[Remark]:
    """With the findings that only inform."""
    return _gathered(results, lambda result: [*result.assumptions, *_findings(result, "info")])


def is_marginal(result: CheckResult | None) -> bool:
    """Such a cell is under the level, but the other Party is never told that it is free."""
    return result is not None and result.verdict == "free" and result.marginal


def _findings(result: CheckResult, level: str) -> list[str]:
    return [finding.text for finding in result.findings if finding.level == level]


def _gathered(results: Results, texts_of: Callable[[CheckResult], Iterable[str]]) -> list[Remark]:
    """Each text once, the most widespread first."""
    numbers = defaultdict(list)
    for number, result in enumerate(results, 1):
        for text in dict.fromkeys(texts_of(result) if result else ()):
            numbers[text].append(number)
    remarks = [Remark(text, found) for text, found in numbers.items()]
    return sorted(remarks, key=lambda remark: -len(remark.numbers))
