"""The columns of a stored cell that follow from the others."""

from functools import cached_property

from anyascii import anyascii

from arrangements.cells import CellData
from arrangements.context import Context
from arrangements.coverage import terms_digest
from arrangements.regime import in_border_area, own_regime
from office.models import Office
from stations.models import Whose
from stations.services.identity import ROUNDING_KM
from stations.services.rows import Row

# So that it fits into an index of PostgreSQL. Only names full of emoji are spelt out longer.
_LONGEST_SEARCHED = 1500


def fold(text: str) -> str:
    """Without case and diacritics, for searching."""
    return anyascii(text).lower()


class Deriver:
    """Remembers each site, since its cells share the geography."""

    def __init__(self, context: Context) -> None:
        self._context = context
        self._countries: dict[object, str] = {}
        self._at_border: dict[object, bool] = {}

    @cached_property
    def _office(self) -> Office:
        return Office.current()

    @property
    def party(self) -> str:
        return self._office.party

    @property
    def peer_party(self) -> str:
        return self._office.peer_party

    def border_distance_km(self, latitude: float, longitude: float) -> float:
        return min(
            arrangement.geography.distance_to_border_km(latitude, longitude)
            for arrangement in self._context.arrangements
        )

    def country(self, cell: CellData) -> str:
        """The Party whose territory holds the position, or "" for neither."""
        arrangement = self._context.arrangement_for(cell)
        site = arrangement.key, cell.latitude, cell.longitude
        if site not in self._countries:
            self._countries[site] = arrangement.geography.country_of(*site[1:]) or ""
        return self._countries[site]

    def is_theirs(self, cell: CellData, *, on_their_word: bool = False) -> bool:
        """By its position. Their word also counts for a site just on our side of the border."""
        country = self.country(cell)
        if on_their_word and country == self.party:
            return self.border_distance_km(cell.latitude, cell.longitude) <= ROUNDING_KM
        return country == self.peer_party

    def place(self, cell: CellData, whose: str = "") -> Row:
        """The columns that a new version of the arrangement can change."""
        country = lies_in = self.country(cell)
        if whose == Whose.IN_DOUBT:
            country, whose = ("", whose) if lies_in == self.peer_party else (lies_in, "")
        elif whose and lies_in:
            country = self.party if whose == Whose.OURS else self.peer_party
        return {
            "country": country,
            "unsynchronised_at_border": bool(country) and self._unsynchronised_at_border(cell),
            "whose": whose,
            "across_border": country != lies_in,
        }

    def row(self, cell: CellData, whose: str = "") -> Row:
        """Every column of a cell that is new or changed, and so not yet checked."""
        place = self.place(cell, whose)
        return {
            **cell.to_dict(),
            **place,
            "known_by_site": place["country"] == self.peer_party,
            "terms_digest": terms_digest(cell),
            "search_text": fold(f"{cell.site}\n{cell.cell}\n{cell.operator}")[:_LONGEST_SEARCHED],
            "verdict": "pending",
            "margin_db": None,
            "failure": "",
            "basis": "",
            "no_longer_free": False,
        }

    def _unsynchronised_at_border(self, cell: CellData) -> bool:
        arrangement = self._context.arrangement_for(cell)
        if arrangement.synchronised is None:
            return False
        # A block that lies partly outside the band has no regime, yet it is not synchronised.
        overlaps_band = arrangement.shared_mhz(cell.block_mhz) > 0
        if not overlaps_band or own_regime(cell, arrangement) == "synchronised":
            return False
        site = arrangement.key, cell.latitude, cell.longitude
        if site not in self._at_border:
            self._at_border[site] = in_border_area(cell, arrangement)
        return self._at_border[site]
