"""Text as people type it."""

import re
import unicodedata
from datetime import date, datetime, timedelta
from typing import Generic, TypeVar

from anyascii import anyascii

from stations.files.problems import quoted
from stations.files.writer import plain_text

T = TypeVar("T")
Value = str | float | date
"""What a cell of a sheet holds."""

_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u202a\u202c\u2060\u00ad"))
_BREAKS = re.compile(r"[ ]*[\t\r\n]+[ ]*|[\u00a0\u2007\u2009\u202f]")
_NOT_STATED = {"", "-", "--", "–", "—", "n/a", "na", "n.a.", "null", "none", "not stated"}
_NOT_STATED |= {"\\n", "nav datu", "nav norādīts", "puudub", "määramata"}


def tidy(text: str) -> str:
    if text.isascii() and text.isprintable():
        return text.strip()
    return _BREAKS.sub(" ", unicodedata.normalize("NFC", text.translate(_INVISIBLE))).strip()


def cell_value(stored: object) -> Value:
    """What a workbook library gives for a cell, as one of our three kinds."""
    if isinstance(stored, float):
        return stored
    if isinstance(stored, bool):
        return "TRUE" if stored else "FALSE"
    if isinstance(stored, int):
        return float(stored)
    if isinstance(stored, date):
        return stored.date() if isinstance(stored, datetime) else stored
    if isinstance(stored, timedelta):  # what a spreadsheet makes of the latitude 57:46:31
        minutes, seconds = divmod(stored.total_seconds(), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{round(seconds, 3):02g}"
    return tidy(str(stored))


def squash(text: str) -> str:
    """Only the letters and digits, in lower case and without diacritics."""
    if not text.isascii():
        text = anyascii(re.sub("[°º˚]", "deg", re.sub("[µμ]", "u", text)))
    return re.sub("[^a-z0-9]", "", text.lower())


def is_blank(value: Value) -> bool:
    """Empty, or one of the marks that people put for "not stated"."""
    return isinstance(value, str) and value.lower() in _NOT_STATED


class Vocabulary(Generic[T]):
    """A few meanings, each with its spellings."""

    def __init__(self, expected: str, spellings: dict[T, str]) -> None:
        self._expected = expected
        self._meanings = {
            squash(word): meaning
            for meaning, words in spellings.items()
            for word in words.split("|")
        }

    def __call__(self, value: Value) -> T:
        text = re.sub(r"(?<=\d)[.,]0+$", "", plain_text(value))
        text = "yes" if text in ("+", "✓", "✔", "√") else text
        # A question mark is a doubt, which squashing would turn into a statement.
        if "?" in text or text.startswith("!") or squash(text) not in self._meanings:
            raise ValueError(f"{quoted(plain_text(value))} is not {self._expected}")
        return self._meanings[squash(text)]


YES = "yes|y|true|t|1|x|jā|j|ir|patiess|jah|tõene"
NO = "no|n|false|f|0|nē|nav|aplams|ei|e|väär"
YES_WORDS, NO_WORDS = (set(map(squash, words.split("|"))) for words in (YES, NO))
YES_OR_NO = Vocabulary("yes or no", {True: YES, False: NO})
