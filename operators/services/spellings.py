"""Station files spell an operator's name in many ways. This says which belong together."""

from collections.abc import Iterable

from operators.models import Operator


def operators_by_name(party: str | None = None) -> dict[str, Operator]:
    """The recorded operators of one Party, or of both, by each of their names in lower case."""
    operators = Operator.objects.filter(party=party) if party else Operator.objects.all()
    return {name.casefold(): operator for operator in operators for name in operator.names}


def spellings_of(names: Iterable[str], among: Iterable[str], party: str | None = None) -> list[str]:
    """Those of `among` that mean the same operator as one of `names`.

    This is decided here and not in a query, since SQLite ignores the case of ASCII letters only.
    """
    recorded = operators_by_name(party)

    def meaning(name: str) -> Operator | str:
        return recorded.get(name.casefold(), name.casefold())

    wanted = set(map(meaning, names))
    return [name for name in among if meaning(name) in wanted]
