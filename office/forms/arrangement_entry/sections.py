"""What the form asks, in the words of a signed text and in the order of the page."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from django.utils.translation import gettext_lazy as _

from arrangements.cells import TECHNOLOGIES
from office.forms.arrangement_entry.questions import (
    Choice,
    Day,
    Names,
    Number,
    Numbers,
    OneRange,
    Ranges,
    Text,
    Ticks,
)


@dataclass(frozen=True)
class Section:
    name: str
    title: Any
    lead: Any
    questions: Sequence[Text]
    tick: Any = ""  # if the file's table of this name is optional: the words that switch it on
    folded: bool = False
    style: str = ""


_CHOOSE = {"": _("Choose…")}
_ANY = {"": _("Any")}
_PREFERENCE = _ANY | {"preferential": _("Preferential"), "non-preferential": _("Non-preferential")}

# fmt: off
ROW_CONDITIONS = (
    Ticks("technologies", _("Technologies"), _("None ticked means all."), options=TECHNOLOGIES),
    Choice("regime", _("Operation"), style="tdd-only", options=_ANY | {
        "synchronised": _("Synchronised"), "unsynchronised": _("Unsynchronised")}),
    Choice("pci", _("PCI"), options=_PREFERENCE),
    Choice("block", _("Block or channel"), options=_PREFERENCE),
    Choice("aligned", _("Centre frequencies"), options={
        **_ANY, True: _("Aligned"), False: _("Not aligned")}),
)
ROW_LEVEL = (
    Number("non_aas", _("Level (dBµV/m)")),
    Number("reference_bandwidth_mhz", _("Per (MHz)"), _("If not the reference bandwidth.")),
    Choice("line", _("Where"), options=_CHOOSE | {
        "border": _("At the border"), "inside": _("Inside")}),
    Number("inside_km", _("How far (km)"), _("If not on the inside line."), style="distance"),
    Text("clause", _("Clause")),
)
ROW_AAS = (
    Number("aas", _("Median of an AAS (dBµV/m)"),
           _("If empty, an AAS is held to the level above, at its peak gain.")),
    Number("ssb_single", _("Single-beam SSB (dBµV/m)"), _("Per subcarrier.")),
    Number("ssb_multi", _("Multi-beam SSB (dBµV/m)"), _("Per subcarrier.")),
)

_CLAUSE_TOPICS = {
    "band": _("Use without coordination"),
    "coordination": _("When to coordinate"),
    "request": _("Form of a request"),
    "periods": _("Periods for a reply"),
    "border": _("The border"),
    "block_size": _("Correction for block size"),
    "median": _("Mean and median"),
    "pci": _("PCIs in border areas"),
    "evidence": _("Measurements of interference"),
    "interference": _("Reports of interference"),
    "operators": _("Operator arrangements"),
    "cancellation": _("Cancellation"),
}
_FRAME_TOPICS = {
    "synchronised": _("Use by synchronised cells"),
    "synchronisation": _("What synchronised means"),
    "frame": _("Frame structure"),
}


def before_levels(countries: Mapping[str, str]) -> list[Section]:
    """`countries` has each Party's name, by its code."""

    def of_each(kind: type[Text], key: str, label: Any, help: Any = "") -> list[Text]:
        return [
            kind(f"parties.{code}.{key}", label % {"country": country}, help, style="wide")
            for code, country in countries.items()
        ]

    return [
        Section("text", _("The signed text"), "", [
            Text("title", _("Short title"), _("For pages and letters."), style="wide"),
            Text("key", _("Code"),
                 _("Such as lva-est-800. It stays through all versions.")),
            Text("version", _("Version"), _("Such as 1, or the date of signing.")),
            Text("full_title", _("Full title"), style="whole"),
            *of_each(Text, "administration", _("Administration of %(country)s")),
            Text("signed_at", _("Place of signing")),
            Day("in_force_from", _("In force from"), _("The first day of this version.")),
            Day("in_force_until", _("Last day in force"), _("Leave empty if it has no end.")),
            Number("notice_months", _("Notice to cancel (months)")),
        ]),
        Section("band", _("The band"), "", [
            Ranges("band_mhz", _("Frequency ranges (MHz)"), style="wide", help=_(
                "Such as 791-821; 925-960. For FDD, where the base station transmits.")),
            Choice("duplex", _("Duplex mode"), if_absent="TDD", if_empty="",
                   options={"TDD": "TDD", "FDD": "FDD"}, style="wide"),
            *of_each(Ranges, "blocks_mhz", _("Preferential blocks of %(country)s (MHz)"),
                     _("Leave empty if the text does not share out the band.")),
        ]),
        Section("pci", _("Preferential PCIs"), "", [
            *of_each(Names, "pci_sets", _("Sets preferential to %(country)s"), _("Such as A, B.")),
            Names("pci.sets", _("All sets, in order"), _("They repeat up to the highest PCI.")),
            Number("pci.set_size", _("PCIs in a set")),
            Number("pci.highest.LTE", _("Highest PCI for LTE")),
            Number("pci.highest.NR", _("Highest PCI for NR")),
            Number("pci.highest.UMTS", _("Highest code for UMTS"),
                   _("Only if the same sets share out its scrambling codes.")),
            Ticks("pci.binding_for", _("Must keep to their own sets in border areas"),
                  options=("UMTS", "LTE", "NR"), if_empty=[], style="wide"),
        ], tick=_("The text shares out the PCIs")),
        Section("synchronised", _("Synchronised operation"), "", [
            Ticks("synchronised.technologies", _("Open to"), options=("LTE", "NR")),
            OneRange("synchronised.band_mhz", _("In the range (MHz)")),
            Text("synchronised.slot_pattern", _("Slot pattern"), _("Such as DDDSU.")),
            Text("synchronised.special_slot", _("Special slot"),
                 _("Downlink, guard and uplink symbols, such as 10:2:2.")),
            Number("synchronised.scs_khz", _("Subcarrier spacing (kHz)")),
            Number("synchronised.clock_tolerance_us", _("Clock tolerance (µs)")),
        ], tick=_("The text sets a common frame"), style="tdd-only"),
        Section("prediction", _("Where the levels hold"), "", [
            Number("reference_bandwidth_mhz", _("Reference bandwidth (MHz)"), style="wide",
                   help=_("200 kHz is 0.2. A row can have its own.")),
            Number("lines.inside_km", _("Inside line (km from the border)"), style="wide", help=_(
                "A row can have its own. If the text has none, give any distance: no cell is "
                "tested there unless a row says so.")),
            Number("prediction.receiver_height_m", _("Height above ground (m)")),
            Number("prediction.time_percent", _("Time (%)")),
            Number("prediction.location_percent", _("Locations (%)")),
        ]),
    ]


AFTER_LEVELS = (
    Section("periods", _("Periods"), _("In calendar days."), [
        Number("periods.reply_days", _("Days to reply"), _("From receipt of the request.")),
        Number("periods.after_reminder_days", _("Days after a reminder")),
        Choice("periods.silence", _("If there is still no reply"), style="wide",
               if_absent="consent", if_empty="", options=_CHOOSE | {
                   "consent": _("The cell is deemed coordinated"),
                   "nothing": _("Silence is no consent")}),
    ]),
    Section("evidence", _("Evidence of interference"),
            _("Without such a rule, one measurement near the border is enough."), [
        Number("evidence.height_m", _("Measured at a height of (m)")),
        Number("evidence.min_points", _("Least number of points")),
        Number("evidence.min_spread_m", _("Spread along the border (m)")),
        Number("evidence.height_tolerance_m", _("Tolerance of the height (m)")),
        Number("evidence.max_distance_m", _("Furthest from the border (m)")),
    ], tick=_("The text says how interference is measured")),
    Section("clauses", _("Clauses to cite"),
            _("The number under which the text has each topic. Results and letters cite it. "
              "Leave out what the text does not have."), [
        *(Text(f"clauses.{topic}", label) for topic, label in _CLAUSE_TOPICS.items()),
        *(Text(f"clauses.{topic}", label, style="tdd-only")
          for topic, label in _FRAME_TOPICS.items()),
    ]),
    Section("choices", _("Our choices, where texts are silent"),
            _("Change one if this text speaks of it."), [
        Number("periods.staff_warning_days", _("Warn staff (days before the end)")),
        Numbers("periods.incoming_warning_days", _("Warn before our reply is due (days)"),
                _("One or more, such as 15, 5."), if_empty=[]),
        Text("time_zone", _("Time zone of the days")),
        Choice("lines.include_sea", _("The border"), options={
            True: _("On land and at sea"), False: _("On land only")}),
        Number("lines.border_area_km", _("Depth of the border area (km)")),
        Choice("prediction.sea_type", _("The sea"), options={"cold": _("Cold"), "warm": _("Warm")}),
        Choice("prediction.land_receiver", _("A receiver on land"), options={
            "rural": _("Rural"), "suburban": _("Suburban"), "urban": _("Urban"),
            "dense_urban": _("Dense urban")}),
        Number("prediction.receiver_clutter_m", _("Clutter at the receiver (m)")),
        Number("prediction.marginal_db", _("Marginal with less to spare than (dB)")),
        Number("prediction.aas_radius_km", _("Radius of an AAS cell (km)"),
               _("For a cell that states none.")),
    ], folded=True),
)
# fmt: on
