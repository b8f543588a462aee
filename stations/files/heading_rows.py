"""Headings that take several rows: groups over their parts, a row of units, a row of numbers."""

import re
from collections.abc import Callable
from itertools import zip_longest

from stations.files.headers import Match
from stations.files.problems import printable
from stations.files.qualifiers import qualifiers_in
from stations.files.units import SPELLINGS
from stations.files.words import Value, squash
from stations.files.writer import plain_text

LONGEST_TEXT = 200  # of a heading or a sample

Matcher = Callable[[str], Match | None]

_STARTS_AS_NUMBER = re.compile(r"\W*[NE]?\W*\d")
_ARC_MARKS = dict.fromkeys("'′’", "min") | dict.fromkeys(('"', "″", "”", "''"), "sec")


def is_numeric(value: Value) -> bool:
    return not isinstance(value, str) or bool(_STARTS_AS_NUMBER.match(value))


def texts_of(values: list[Value], width: int) -> list[str]:
    texts = [printable(plain_text(value)[:LONGEST_TEXT]) for value in values[:width]]
    return texts + [""] * (width - len(texts))


def numbers_the_columns(values: list[Value]) -> bool:
    """Official forms put 1, 2, 3 … under the headings."""
    texts = [plain_text(value).strip("(.)") for value in values if value != ""]
    return len(texts) > 4 and texts == [str(number + 1) for number in range(len(texts))]


def gives_units(headings: list[str], values: list[Value], match: Matcher) -> bool:
    pairs = zip(map(match, headings), values, strict=False)
    below = [value for found, value in pairs if found and found.field.quantity]
    numbers = [value for value in below if is_numeric(value) and not _is_fraction_of_unit(value)]
    return not numbers and any(map(_is_unit, below))


def _is_fraction_of_unit(value: Value) -> bool:
    return _is_unit(value) and qualifiers_in(str(value)).scale in (0.1, 0.01)


def _is_unit(value: Value) -> bool:
    return squash(qualifiers_in(str(value)).rest) in SPELLINGS


def gives_parts(headings: list[str], values: list[Value], match: Matcher) -> bool:
    """Whether this row names the columns that a heading spans, as "Tilt" does two."""
    pairs = zip(joined(headings, texts_of(values, len(headings)), match), headings, strict=True)
    return not any(map(is_numeric, values)) and any(
        not heading and _names_field(text, match) for text, heading in pairs
    )


def joined(upper: list[str], lower: list[str], match: Matcher) -> list[str]:
    """Two rows of headings as one. A group reaches to the right, as far as it has parts."""
    texts, group = [], ""
    for above, below in zip_longest(upper, lower, fillvalue=""):
        group = above or (group if below else "")
        part = _ARC_MARKS.get(below, below)
        both = f"{group} {part}".strip()
        if not part or part == group:
            texts.append(group)
        elif _names_field(part, match) and not _names_field(both, match):
            texts.append(part)
        else:
            texts.append(both)
    return texts


def with_groups(above: list[str], headings: list[str], match: Matcher) -> list[str]:
    """The row above may be a mere title, so it counts only where it makes a better name."""
    if sum(map(bool, above)) < 2:
        return headings
    is_heading = sum(_names_field(text, match) for text in above) > 1
    return [
        text if _is_better(text, heading, match) and (heading or is_heading) else heading
        for text, heading in zip(joined(above, headings, match), headings, strict=True)
    ]


def _is_better(text: str, heading: str, match: Matcher) -> bool:
    """A group such as "Per 5 MHz" is no part of a column's name. It is read as its group."""
    said, own, both = qualifiers_in(text), match(heading), match(text)
    only_qualifies = own and both and own.field is both.field and (said.per or said.share == "port")
    return _names_field(text, match) and not only_qualifies


def is_title(texts: list[str]) -> bool:
    return sum(map(bool, texts)) < 2 or any(text.endswith(":") for text in texts)


def groups_over(above: list[str]) -> list[str]:
    """For each column, the text in the row above that reaches over it.

    A lone text, or one after a label such as "Operator:", may be a title, and reaches no further.
    """
    if is_title(above):
        return ["", *above[1:]]
    groups = list(above)
    for index in range(1, len(groups)):
        groups[index] = groups[index] or groups[index - 1]
    return groups


def _names_field(text: str, match: Matcher) -> bool:
    found = match(text)
    return bool(found and not found.doubtful)
