"""A verdict in words. It names the neighbour that it is about, since no other was checked."""

from django.utils.translation import gettext as _

from arrangements.loading import shipped


def country_name(party: str) -> str:
    """Such as "Estonia" for "EST"."""
    found = shipped().parties.get(party)
    return found.country if found else party


def neighbour_of(party: str | None) -> str:
    """The country that a verdict on this Party's cell is about, or "" for a cell of neither."""
    arrangement = shipped()
    return arrangement.other_party(party).country if party in arrangement.parties else ""


def verdict_in_words(
    verdict: str, party: str | None, *, marginal: bool = False, accepted: bool = False
) -> str:
    """Empty for a cell that is out of scope or has no result, which is about no neighbour."""
    if verdict not in ("free", "coordinate") or not (neighbour := neighbour_of(party)):
        return ""
    if verdict == "coordinate":
        return _("Needs coordination towards %s") % neighbour
    if not marginal:
        return _("Free towards %s") % neighbour
    if accepted:
        return _("Accepted as free towards %s") % neighbour
    return _("Marginal towards %s") % neighbour
