"""Doubts about which levels apply."""

from arrangements.doubts.rule import Case, Suspicion
from arrangements.regime import own_regime


def site_across_the_border(case: Case) -> Suspicion | None:
    cell, parties = case.cell, case.arrangement.parties
    if not case.context.site_parties:
        return None
    counts_as = case.context.country_of(cell)
    lies_in = case.arrangement.geography.country_of(cell.latitude, cell.longitude)
    if counts_as is None or counts_as == lies_in:
        return None
    country = parties[counts_as].country
    return Suspicion(
        f"The site counts as {country}'s, but its stated position is not in {country}.",
        "State the exact position.",
    )


def pci_empty_or_zero(case: Case) -> Suspicion | None:
    """Only the Party's own PCIs are tested at the inside line, and 0 may stand for no PCI."""
    cell, plan = case.cell, case.arrangement.pci
    if cell.pci or not _levels_depend_on_pci(case):
        return None
    if cell.pci == 0:
        what = "The PCI is 0, which often stands for an empty value."
    else:
        what = "No PCI is stated."
    party = case.arrangement.parties[case.context.country_of(cell) or ""]
    first_pcis = {
        name in party.pci_sets: number * plan.set_size for number, name in enumerate(plan.sets)
    }
    taken_as_own = cell.pci == 0 and plan.set_of(0) in party.pci_sets
    readings = {
        f"a {'' if own else 'non-'}preferential PCI": case.reading.stating(pci=pci)
        for own, pci in first_pcis.items()
        if own != taken_as_own
    }
    return Suspicion(what, "State or confirm the PCI.", readings)


def _levels_depend_on_pci(case: Case) -> bool:
    regime = own_regime(case.cell, case.arrangement)
    return any(row.regime == regime and row.pci != "any" for row in case.arrangement.levels)
