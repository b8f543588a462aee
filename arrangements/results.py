"""What a check found. Results are stored for ever: a field may be added only with a default."""

import math
from dataclasses import asdict, dataclass, fields
from functools import cache
from typing import Any, Literal, Self

from arrangements.arrangement import LineName, Regime, Signal

ENGINE_VERSION = "3"  # Raise it with any change that can move a field or a verdict.

Verdict = Literal["free", "coordinate", "out_of_scope"]


def round_margin(margin_db: float, decimals: int = 1) -> float:
    """Rounds down, so that a margin never looks better than it is, nor a failure like 0."""
    scale = 10**decimals
    rounded: float = math.floor(round(margin_db * scale, 6)) / scale
    return min(rounded, -1 / scale) if margin_db < 0 else rounded


class _Record:
    """Workers hand results over by the thousand, and a dataclass's own pickling is slow."""

    __slots__ = ()

    def __reduce__(self) -> tuple[Any, ...]:
        kind: type = type(self)
        return _restored, (kind, [getattr(self, name) for name in _field_names(kind)])


@cache
def _field_names(kind: type) -> list[str]:
    return [field.name for field in fields(kind)]


def _restored(kind: type, values: list[Any]) -> object:
    record: object = object.__new__(kind)
    put = object.__setattr__
    for name, value in zip(_field_names(kind), values, strict=True):
        put(record, name, value)
    return record


@dataclass(frozen=True, slots=True)
class Finding(_Record):
    code: str
    level: Literal["info", "warning"]
    text: str


@dataclass(frozen=True, slots=True, kw_only=True)
class Doubt(_Record):
    """An input that can be read in a way that gives a higher field. `doubts.py` lists them."""

    code: str
    what: str  # is doubted, in full sentences
    at_stake_db: float | None  # the margin that hangs on it; None if that cannot be computed
    remedy: str  # what the operator should supply, as a full sentence
    marginal: bool  # whether it makes a `free` marginal

    @property
    def text(self) -> str:
        stake = "" if self.at_stake_db is None else f" At stake: {self.at_stake_db:.1f} dB."
        return f"{'Marginal: ' if self.marginal else ''}{self.what}{stake} {self.remedy}"

    @property
    def finding(self) -> Finding:
        return Finding("marginal" if self.marginal else self.code, "warning", self.text)


@dataclass(frozen=True, slots=True)
class Term(_Record):
    """One line of a sum in decibels."""

    label: str
    value_db: float


@dataclass(frozen=True, slots=True, kw_only=True)
class PartResult(_Record):
    """The worst point of the land border or of the sea boundary."""

    part: str
    field_dbuvm: float
    margin_db: float
    latitude: float
    longitude: float
    distance_km: float


@dataclass(frozen=True, slots=True, kw_only=True)
class TestResult(_Record):
    """One signal against one level, at the worst point of one line."""

    __test__ = False  # for pytest, which goes by the name

    line: LineName
    signal: Signal
    title: str
    aas: bool
    field_dbuvm: float
    limit_dbuvm: float
    margin_db: float
    latitude: float
    longitude: float
    clause: str
    level_terms: tuple[Term, ...]  # add up to limit_dbuvm
    budget: tuple[Term, ...]  # add up to field_dbuvm
    distance_km: float
    azimuth_deg: float
    elevation_deg: float
    chainage_km: float
    sea_share: float
    receiver_on_sea: bool
    effective_height_m: float
    terrain_used: bool
    parts: tuple[PartResult, ...]  # empty on the inside line
    pointed_beam_dbuvm: float | None  # the reference panel with a beam straight at the point
    agreement: str  # the operator arrangement that set the level, if any
    limit_without_agreement_dbuvm: float | None
    # None on the border. In an older result also on the inside line, which is that of `[lines]`.
    inside_km: float | None = None

    @property
    def passed(self) -> bool:
        return self.margin_db >= 0

    def rounded(self, decimals: int) -> tuple[float, float, float]:
        """Field, level and margin. A field over its level is never shown as equal to it."""
        limit_dbuvm = round(self.limit_dbuvm, decimals)
        field_dbuvm = round(self.field_dbuvm, decimals)
        if not self.passed:
            field_dbuvm = max(field_dbuvm, round(limit_dbuvm + 10**-decimals, decimals))
        return field_dbuvm, limit_dbuvm, round_margin(self.margin_db, decimals)

    def to_dict(self) -> dict[str, Any]:
        return asdict(self, dict_factory=_with_lists)

    @classmethod
    def from_dict(cls, values: dict[str, Any]) -> Self:
        nested: dict[str, Any] = {
            "level_terms": tuple(Term(**term) for term in values["level_terms"]),
            "budget": tuple(Term(**term) for term in values["budget"]),
            "parts": tuple(PartResult(**part) for part in values["parts"]),
        }
        return cls(**(values | nested))


@dataclass(frozen=True, slots=True, kw_only=True)
class CheckResult(_Record):
    cell: str
    country: str | None  # a Party's code
    verdict: Verdict
    regime: Regime | None
    sentence: str
    tests: tuple[TestResult, ...]
    findings: tuple[Finding, ...]
    assumptions: tuple[str, ...]
    marginal: bool
    margin_db: float | None  # of the worst test
    border_distance_km: float | None
    verdict_without_agreement: Verdict | None  # set when an operator arrangement applied
    settings: dict[str, Any]
    arrangement_key: str
    arrangement_version: str
    border_version: str
    engine_version: str = ENGINE_VERSION
    doubts: tuple[Doubt, ...] = ()  # each is among the findings too
    towards: str = ""  # the country that the verdict is about

    @property
    def worst(self) -> TestResult | None:
        return min(self.tests, key=lambda test: test.margin_db, default=None)

    def to_dict(self) -> dict[str, Any]:
        return asdict(self, dict_factory=_with_lists)

    @classmethod
    def from_dict(cls, values: dict[str, Any]) -> Self:
        nested: dict[str, Any] = {
            "tests": tuple(TestResult.from_dict(test) for test in values["tests"]),
            "findings": tuple(Finding(**finding) for finding in values["findings"]),
            "assumptions": tuple(values["assumptions"]),
            "doubts": tuple(Doubt(**doubt) for doubt in values.get("doubts", ())),
        }
        return cls(**(values | nested))


def _with_lists(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """So that a dictionary equals itself after a trip through JSON."""
    return {name: list(value) if isinstance(value, tuple) else value for name, value in pairs}
