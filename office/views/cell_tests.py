"""Which tests each kind of cell gets, so that an arrangement can be read against its text."""

from dataclasses import dataclass

from django.utils.translation import gettext as _

from arrangements.arrangement import Arrangement, Level
from arrangements.cells import TECHNOLOGIES
from arrangements.levels import name_of


@dataclass(frozen=True)
class CellTests:
    groups: list[tuple[list[str], list[str]]]  # kinds of cell, and the tests that they all get
    idle_rows: list[int]  # the numbers of the rows that fit no cell
    not_covered: list[str]  # technologies


def cell_tests(rules: Arrangement) -> CellTests:
    kinds: dict[tuple[Level, ...], list[str]] = {}
    for kind in rules.cell_kinds():
        names = kinds.setdefault(tuple(rules.levels_of(kind)), [])
        if (name := name_of(kind, rules.levels)) not in names:
            names.append(name)
    used = {row for rows in kinds for row in rows}
    return CellTests(
        [(names, [_in_words(row, rules) for row in rows]) for rows, names in kinds.items()],
        [number for number, row in enumerate(rules.levels, 1) if row not in used],
        [name for name in TECHNOLOGIES if name not in rules.technologies],
    )


def _in_words(row: Level, rules: Arrangement) -> str:
    facts = {
        "level": row.non_aas,
        "mhz": row.reference_bandwidth_mhz or rules.reference_bandwidth_mhz,
        "km": rules.inside_km_of(row),
        "clause": row.clause,
    }
    if row.line == "border":
        sentences = [_("%(level)g dBµV/m per %(mhz)g MHz at the border (%(clause)s).") % facts]
    else:
        sentences = [
            _("%(level)g dBµV/m per %(mhz)g MHz at %(km)g km inside (%(clause)s).") % facts
        ]
    if row.aas is not None:
        sentences.append(_("For an AAS, a median of %g.") % row.aas)
    if row.tests_ssb:
        ssb = {"single": row.ssb_dbuvm(multi_beam=False), "multi": row.ssb_dbuvm(multi_beam=True)}
        sentences.append(_("For its SSB, %(single)g single-beam or %(multi)g multi-beam.") % ssb)
    return " ".join(sentences)
