"""The table of clauses: each in our own words, with our choices where it is silent.

The figures are filled in from an arrangement's data by `views/clauses.py`.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from django.utils.translation import gettext_lazy as _

from arrangements.arrangement import Arrangement


@dataclass(frozen=True)
class Clause:
    number: str  # in the shipped Arrangement
    topic: str  # its key under [clauses], if it has one
    title: Any
    says: Any
    choice: Any = ""
    applies: Callable[[Arrangement], bool] = lambda rules: True

    @property
    def anchor(self) -> str:
        return f"clause-{self.number.lower().replace(' ', '-')}" if self.number else ""


def _has_frame(rules: Arrangement) -> bool:
    return rules.synchronised is not None


def _rows_have_bandwidths(rules: Arrangement) -> bool:
    return any(row.reference_bandwidth_mhz for row in rules.levels)


# Nothing in an arrangement's data stands behind these, so only the shipped one shows them.
TEXT_ONLY = ("1.1", "1.2", "1.3", "1.6", "6.2")
CLAUSES = (
    Clause(
        "1.1",
        "",
        _("Basis"),
        _(
            "Both Parties get equal access, through field strength levels and a division of the "
            "PCIs, after ECC Recommendation (14)04."
        ),
    ),
    Clause(
        "1.2",
        "",
        _("Duplex mode"),
        _("The band is used in TDD mode, after ECC Decision (14)02."),
        applies=lambda rules: rules.duplex == "TDD",
    ),
    Clause(
        "1.3",
        "",
        _("Origin of the frame"),
        _("The NR frame is frame A of ECC Recommendation (20)03."),
        applies=_has_frame,
    ),
    Clause(
        "1.4",
        "",
        _("Preferential PCIs"),
        _("Each Party has its own sets of PCIs."),
        _("A cell with no PCI counts as non-preferential."),
        applies=lambda rules: rules.pci is not None,
    ),
    Clause(
        "",
        "",
        _("Preferential blocks"),
        _("Each Party has its own blocks of the band."),
        _("A cell's block is preferential only if all of it lies in its Party's blocks."),
        applies=lambda rules: any(row.block != "any" for row in rules.levels),
    ),
    Clause(
        "",
        "",
        _("Alignment"),
        _("A level depends on whether a network on the other side has the same centre frequency."),
        _("A cell that does not say counts as aligned."),
        applies=lambda rules: any(row.aligned is not None for row in rules.levels),
    ),
    Clause(
        "1.5",
        "",
        _("Receiver"),
        _(
            "Levels hold at %(height)g m above ground, for %(time)g %% of time and %(locations)g "
            "%% of locations."
        ),
    ),
    Clause(
        "1.6",
        "",
        _("Stations covered"),
        _(
            "Base stations are coordinated, with or without an active antenna (AAS). That covers "
            "their mobile stations too."
        ),
    ),
    Clause(
        "1.7",
        "median",
        _("Mean and median"),
        _("A level is a mean for a non-AAS cell and a median for an AAS cell."),
        _(
            "An NR cell that does not say which it is gets tested both ways, and the worse "
            "counts. An AAS cell with no coverage radius is given %(radius)g km."
        ),
        applies=lambda rules: any(row.aas is not None for row in rules.levels),
    ),
    Clause(
        "",
        "",
        _("Active antennas"),
        _("Where a row has no level for an AAS, an AAS cell has the same level as any other."),
        _("Its peak gain counts wherever it can steer a beam, and no median is taken."),
        applies=lambda rules: any(row.aas is None for row in rules.levels),
    ),
    Clause(
        "1.8",
        "border",
        _("Border"),
        _("The border is the international borderline between %(countries)s."),
        "%(sea)s",
    ),
    Clause(
        "1.9",
        "synchronisation",
        _("Synchronised operation"),
        _("Both sides share a phase clock and use compatible frames."),
        _(
            "The other side counts as synchronised, unless the office has recorded the block as "
            "unsynchronised or the register holds such a cell of theirs in the border area."
        ),
        applies=_has_frame,
    ),
    Clause(
        "1.10",
        "",
        _("Unsynchronised operation"),
        _("The clock is not shared, or the frames are not compatible."),
        _("A cell that does not declare itself synchronised is unsynchronised."),
        applies=_has_frame,
    ),
    Clause(
        "2.1",
        "band",
        _("Unsynchronised cells"),
        _("In %(band)s a cell needs no coordination while it keeps to the unsynchronised level."),
        _(
            "A field equal to the level is free. Cells are not summed. A block partly outside the "
            "band is out of scope."
        ),
        applies=_has_frame,
    ),
    Clause(
        "2.1",
        "band",
        _("Free use"),
        _("In %(band)s a cell needs no coordination while it keeps to every level that fits it."),
        _(
            "A field equal to the level is free. Cells are not summed. A block partly outside the "
            "band is out of scope. An inside line runs through the other Party's territory, its "
            "sea included."
        ),
        applies=lambda rules: not _has_frame(rules),
    ),
    Clause(
        "2.2",
        "synchronised",
        _("Synchronised cells"),
        _(
            "In %(synchronised_band)s a synchronised %(technologies)s cell needs no coordination "
            "while it keeps to the synchronised levels."
        ),
        _(
            "The %(inside)s km line runs through the other Party's territory, its sea included. "
            "An AAS cell with an SSB power is tested against the SSB level too."
        ),
        applies=_has_frame,
    ),
    Clause(
        "2.3",
        "pci",
        _("PCIs in border areas"),
        "%(binding)s",
        _(
            "The border area is %(area)g km deep. A breach is a warning and leaves the verdict "
            "alone."
        ),
        applies=lambda rules: rules.pci is not None,
    ),
    Clause(
        "2.4",
        "",
        _("Frame"),
        _("A synchronised cell uses the agreed frame structure."),
        _("A frame parameter that is not stated is taken to conform."),
        applies=_has_frame,
    ),
    Clause(
        "2.5",
        "block_size",
        _("Block size"),
        _(
            "Levels are per %(reference)g MHz. For a block of B MHz, 10 log₁₀(B / %(reference)g) "
            "dB is added."
        ),
        _("SSB levels are per subcarrier and get no correction."),
        applies=lambda rules: not _rows_have_bandwidths(rules),
    ),
    Clause(
        "2.5",
        "block_size",
        _("Block size"),
        _("Each level is per R MHz. For a block of B MHz, 10 log₁₀(B / R) dB is added."),
        applies=_rows_have_bandwidths,
    ),
    Clause(
        "3.1",
        "coordination",
        _("When to coordinate"),
        _(
            "A cell whose predicted field exceeds its level must be coordinated with the other "
            "Party."
        ),
        _(
            "A free cell with under %(marginal)g dB to spare on an assumed effective height is "
            "marked as marginal."
        ),
    ),
    Clause(
        "3.2",
        "periods",
        _("Periods"),
        _(
            "The other Party has %(reply)d days from receipt, and %(after)d more after a "
            "reminder. Silence for %(total)d days counts as consent. The exchange is electronic."
        ),
        _(
            "Days are calendar days in %(zone)s. Our request counts as received when the mail "
            "server accepts it. A late reminder does not move the end, unless the office has "
            "chosen the strict reading."
        ),
        applies=lambda rules: rules.periods.silence == "consent",
    ),
    Clause(
        "3.2",
        "periods",
        _("Periods"),
        _(
            "The other Party has %(reply)d days from receipt, and %(after)d more after a "
            "reminder. Silence is no consent: after %(total)d days the request is overdue."
        ),
        _(
            "Days are calendar days in %(zone)s. Our request counts as received when the mail "
            "server accepts it."
        ),
        applies=lambda rules: rules.periods.silence == "nothing",
    ),
    Clause(
        "3.3",
        "request",
        _("Form of a request"),
        _("A request states each assignment's particulars, in the ITU's electronic format."),
    ),
    Clause(
        "3.4",
        "evidence",
        _("Evidence of interference"),
        _(
            "A complaint rests on the median of measurements at %(evidence_height)g m, from at "
            "least %(points)d points over at least %(spread)g m along the border."
        ),
        _("A point counts within %(distance)g m of the border and %(tolerance)g m of that height."),
        applies=lambda rules: rules.evidence.agreed,
    ),
    Clause(
        "3.4",
        "evidence",
        _("Evidence of interference"),
        _("The arrangement's file has no rule for measurements."),
        _(
            "One measurement is enough. It counts within %(distance)g m of the border, and within "
            "%(tolerance)g m of a height of %(evidence_height)g m."
        ),
        applies=lambda rules: not rules.evidence.agreed,
    ),
    Clause(
        "3.5",
        "interference",
        _("Reports of interference"),
        _(
            "A report follows Appendix 10 of the Radio Regulations and is handled under Article "
            "15. Both Parties do what they can to end the interference."
        ),
    ),
    Clause(
        "3.6",
        "",
        _("Prediction"),
        _(
            "Fields are predicted with Recommendation ITU-R P.1546 in its latest version. "
            "Borderband uses %(recommendation)s."
        ),
        _(
            "A receiver on land is %(receiver)s, the sea is %(sea_type)s, and the transmitter has "
            "no clutter. Without a terrain model, the height above ground stands in for an "
            "effective height that is not stated."
        ),
    ),
    Clause(
        "4.1",
        "operators",
        _("Operator arrangements"),
        _(
            "Operators may agree on other levels, with both Parties' consent, for as long as each "
            "holds an exclusive right to the frequencies."
        ),
        _(
            "Each needs the right to the whole block. Of several agreed levels the lowest counts. "
            "Staff are warned %(warning)d days before a known end."
        ),
    ),
    Clause(
        "5.1",
        "",
        _("Revision"),
        _("Either Party may propose a revision, which needs the other's consent."),
        _(
            "A result keeps the version that it was checked under, and a request the one that it "
            "was sent under."
        ),
    ),
    Clause(
        "5.2",
        "cancellation",
        _("Cancellation"),
        _(
            "The Parties may cancel together, on their own terms. One Party alone must give "
            "%(notice)d months' notice."
        ),
        _(
            "The months run from the day on which the notice is received. Once the arrangement "
            "has ended, no request or reminder goes out under it."
        ),
    ),
    Clause(
        "6.1",
        "",
        _("Entry into force"),
        _("It is in force once both Parties have signed. This version applies from %(from)s."),
    ),
    Clause(
        "",
        "",
        _("Last day"),
        _("This version applies until the end of %(until)s."),
        _("After that day no cell is free under it, and no request or reminder goes out."),
        applies=lambda rules: rules.in_force_until is not None,
    ),
    Clause(
        "6.2",
        "",
        _("Copies"),
        _("Each Party holds one of two identical copies."),
    ),
)
