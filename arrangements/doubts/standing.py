"""Doubts about which levels apply."""

from arrangements.cells import GSM_CARRIER_MHZ
from arrangements.doubts.rule import Case, Suspicion
from arrangements.regime import standing_of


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


def gsm_wider_than_a_carrier(case: Case) -> Suspicion | None:
    """A wider block raises the level, which is right only if the power is that of all of it."""
    cell = case.cell
    if cell.technology != "GSM" or cell.bandwidth_mhz <= GSM_CARRIER_MHZ:
        return None
    return Suspicion(
        f"The block of {cell.bandwidth_mhz:g} MHz is wider than a GSM carrier.",
        "Give each carrier a row of its own.",
        {"all the power in one carrier": case.reading.stating(bandwidth_mhz=GSM_CARRIER_MHZ)},
    )


def pci_empty_or_zero(case: Case) -> Suspicion | None:
    """The Party's own PCIs may have other tests than the rest, and 0 may stand for no PCI."""
    cell, plan = case.cell, case.arrangement.pci
    if cell.pci or plan is None or cell.technology not in plan.highest:
        return None
    standing = standing_of(cell, case.context)
    if standing is None or not standing.levels_depend_on(cell, "preferential_pci"):
        return None
    if cell.pci == 0:
        what = "The PCI is 0, which often stands for an empty value."
    else:
        what = "No PCI is stated."
    party = case.arrangement.parties[standing.country]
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
