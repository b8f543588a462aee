"""Finding cells."""

from django.db.models import Q, QuerySet

from stations.models import Cell
from stations.services.derived import fold

_LONGEST_TEXT = 300
_FEW = 500


def search_cells(text: str) -> QuerySet[Cell]:
    """Every word is part of the site, cell or operator, or is the PCI. "PCI 7" finds only PCIs."""
    return Cell.objects.filter(matching(text)).order_by("site", "cell", "pk")


def found_among(cells: QuerySet[Cell], text: str) -> QuerySet[Cell]:
    """The search reads every name. If it finds few, counting and sorting them need not again."""
    wanted = matching(text)
    found = Cell.objects.filter(wanted).order_by("site", "cell").values_list("pk", flat=True)
    ids = list(found[: _FEW + 1])
    return cells.filter(wanted, pk__in=ids) if len(ids) <= _FEW else cells.filter(wanted)


def matching(text: str) -> Q:
    printable = "".join(char if char.isprintable() else " " for char in text[:_LONGEST_TEXT])
    words = fold(printable).split()
    if printable.strip() and not words:
        return Q(pk__in=[])
    if len(words) == 2 and words[0] == "pci" and _could_be_pci(words[1]):
        return Q(pci=int(words[1]))
    return Q(*map(_matching_word, dict.fromkeys(words)))


def _matching_word(word: str) -> Q:
    named = Q(search_text__contains=word)
    return named | Q(pci=int(word)) if _could_be_pci(word) else named


def _could_be_pci(word: str) -> bool:
    return word.isdecimal() and len(word) <= 4
