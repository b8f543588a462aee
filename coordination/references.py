"""Finds the references of requests in text that people have written."""

import re
from collections.abc import Iterable

_DASHES = dict.fromkeys(map(ord, "‐‑‒–—−"), "-")
REMINDER = re.compile(r"reminder|atg[aā]din[aā]jum|meeldetulet", re.IGNORECASE)
_MERE_NUMBER = re.compile(r"\d{1,5}(\.\d+)?")  # a year, a frequency, a postcode
# A number of this shape could as well be a figure, a range, a clause, a date or a term like T12.
_ORDINARY = re.compile(
    r".{1,4}|[\d.,: ]+|[\d.,]+[-/][\d.,]+"
    r"|20\d\d[-/]\d\d?[-/]\d\d?|\d\d?[-/]\d\d?[-/]20\d\d|\d\d?/\d\d?/\d\d"
)
# Words that cite a letter of ours, such as "your letter of 10.02.2027 No.", "Jūsu vēstuli Nr."
# and "Teie 10.02.2027 nr". A bare "No." may as well introduce a number of their own.
_CITING = (
    r"\b(?:(?:your|jūsu|teie|uz)"
    r"(?: (?:letter|request|e?-?mail|of|dated|vēstul\w+|pieprasījum\w+|kir[ij]\w*|taotlus\w*"
    r"|\d[\d./-]*(?: [a-z]+ 20\d\d)?),?){0,5}"
    r" (?:no|nr|number|ref|reference)|re: coordination request(?: no| nr)?)[.: ]{1,3}"
)


def references_of(party: str, text: str) -> list[str]:
    """Find references such as LVA-2027-0001, even where a mail program has changed the dashes."""
    number = r"(?!\d\d[-_/ ]\d\d(?!\d))(\d{1,6})(?!\d)"  # EST_2027_03_01 is a date
    pattern = rf"(?<![A-Z]){re.escape(party)}[-_/ ]{{0,3}}(20\d\d)[-_/ ]{{1,3}}{number}"
    found = re.findall(pattern, " ".join(text.translate(_DASHES).split()), re.IGNORECASE | re.ASCII)
    return list(dict.fromkeys(f"{party}-{year}-{int(number):04d}" for year, number in found))


def words_with_digits(text: str) -> set[str]:
    words = (word.strip("./-") for word in re.findall(r"[\w./-]+", text.translate(_DASHES)))
    return {word for word in words if len(word) <= 60 and any(map(str.isdigit, word))}


def identifiers_in(text: str) -> set[str]:
    """Every word that could be a reference in another administration's own style."""
    words = words_with_digits(text)
    return {word for word in words if len(word) >= 4 and not _MERE_NUMBER.fullmatch(word)}


def numbers_quoted(numbers: Iterable[str], text: str) -> list[str]:
    """Those of the office's own numbers that a text quotes.

    A number must stand whole, and not as a part of a longer one. One that could be an ordinary
    figure counts only after words that cite our letter.
    """
    plain, found = _plain(text), []
    for number in numbers:
        if (sought := _plain(number)) and sought in plain:
            before = _CITING if _ORDINARY.fullmatch(sought) else r"(?<!\w)(?<!\w[/-])(?<!\d\.)"
            if re.search(rf"{before}{re.escape(sought)}(?!\w|[/-]\w|[.,]\d)", plain):
                found.append(number)
    return found


def _plain(text: str) -> str:
    """With none of the differences that typing or a mail program makes."""
    words = " ".join(text.translate(_DASHES).casefold().split())
    return re.sub(r"(?<=\d) ?/ ?(?=\d)", "/", words)
