"""The clauses, with one arrangement's numbers and figures filled in."""

from typing import Any

from django.utils.translation import gettext as _

from arrangements import spans
from arrangements.arrangement import Arrangement
from arrangements.loading import shipped
from office.clauses import CLAUSES, TEXT_ONLY, Clause
from office.services.versions import OPERATOR_WARNING_DAYS
from office.wording import written
from radio.p1546 import RECOMMENDATION


def has_shipped_numbering(arrangement: Arrangement) -> bool:
    return (arrangement.key, arrangement.clauses) == (shipped().key, shipped().clauses)


def clauses_of(arrangement: Arrangement) -> list[Clause]:
    """Under other numbering, only the numbers that the arrangement's file states are shown."""
    known, facts = has_shipped_numbering(arrangement), _facts(arrangement)
    return [
        Clause(
            number=arrangement.clauses.get(each.topic, each.number if known else ""),
            topic=each.topic,
            title=each.title,
            says=each.says % facts,
            choice=each.choice % facts,
        )
        for each in CLAUSES
        if each.applies(arrangement) and (known or each.number not in TEXT_ONLY)
    ]


def _facts(rules: Arrangement) -> dict[str, Any]:
    prediction, evidence, periods = rules.prediction, rules.evidence, rules.periods
    with_sea = rules.lines.include_sea and rules.geo_files.border_sea
    frame, bound = rules.synchronised, rules.pci.binding_for if rules.pci else ()
    binding = _("%s cells in border areas keep to their own Party's PCI sets.")
    return {
        "countries": " and ".join(party.country for party in rules.parties.values()),
        "band": rules.band_text,
        "synchronised_band": frame and spans.in_words([frame.band_mhz], "–"),
        "technologies": frame and " or ".join(frame.technologies),
        "binding": binding % " and ".join(bound)
        if bound
        else _("No technology is bound to its Party's PCI sets."),
        "sea": _("The sea boundary is part of it.")
        if with_sea
        else _("Only the land border counts."),
        "height": prediction.receiver_height_m,
        "time": prediction.time_percent,
        "locations": prediction.location_percent,
        "radius": prediction.aas_radius_km,
        "marginal": prediction.marginal_db,
        "receiver": prediction.land_receiver.replace("_", " "),
        "sea_type": prediction.sea_type,
        "recommendation": RECOMMENDATION,
        "inside": " or ".join(f"{km:g}" for km in rules.inside_lines_km or [rules.lines.inside_km]),
        "area": rules.lines.border_area_km,
        "reference": rules.reference_bandwidth_mhz,
        "reply": periods.reply_days,
        "after": periods.after_reminder_days,
        "total": periods.reply_days + periods.after_reminder_days,
        "zone": rules.time_zone,
        "evidence_height": evidence.height_m,
        "points": evidence.min_points,
        "spread": evidence.min_spread_m,
        "distance": evidence.max_distance_m,
        "tolerance": evidence.height_tolerance_m,
        "warning": OPERATOR_WARNING_DAYS,
        "notice": rules.notice_months,
        "from": written(rules.in_force_from),
        "until": rules.in_force_until and written(rules.in_force_until),
    }
