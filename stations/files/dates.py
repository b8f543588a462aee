"""Reads dates as people type them, in English, Latvian and Estonian.

A month with no day is read as the first day of that month.
"""

import re
from collections.abc import Iterable
from datetime import date, timedelta

from anyascii import anyascii

from stations.files.problems import quoted
from stations.files.words import Value
from stations.files.writer import plain_text

# Each month by the starts of its names.
_MONTHS = (
    "jan|jaan", "feb|veeb", "mar", "apr", "may|mai", "jun|juun",
    "jul|juul", "aug", "sep", "oct|okt", "nov", "dec|dets",
)  # fmt: skip
_TIME = re.compile(r"[t ,]+\d{1,2}:\d\d(:\d\d([.,]\d+)?)? ?([ap]m|z|utc|[+-]\d\d(:?\d\d)?)?$")
_FILLERS = re.compile(
    r"(?<=\d)(st|nd|rd|th)\b|(?<![a-z])(gada|g|a|of|(mon|tues?|wed(nes)?|thu(rs)?|fri|sat(ur)?|sun)"
    r"(day)?)(?![a-z])"
)
_YEAR_LAST = re.compile(r"(\d{1,2}) ?([./ -]) ?(\d{1,2}) ?[./ -] ?(\d{4}|\d\d)(?!\d)")
_SPREADSHEET_DAYS = range(32874, 73416)  # 1990 to 2100, counted from the day below
_SPREADSHEET_EPOCH = date(1899, 12, 30)


class AmbiguousDate(ValueError):
    """Day and month could be either way round."""


def parse_date(value: Value, order: str = "") -> date:
    """`order` is "dmy", "mdy" or not known. Dates with dots have the day first unless it says."""
    if isinstance(value, date):
        return value
    text = _FILLERS.sub(" ", _TIME.sub("", anyascii(plain_text(value)).lower())).strip(" .,'")
    if re.fullmatch(r"\d{5}([.,]\d+)?", text) and int(text[:5]) in _SPREADSHEET_DAYS:
        return _SPREADSHEET_EPOCH + timedelta(days=int(text[:5]))
    try:
        return date(*_year_month_day(text, order))
    except AmbiguousDate:
        raise
    except (ValueError, OverflowError):
        raise ValueError(f"{quoted(plain_text(value))} is not a date such as 2027-03-31") from None


def date_order(values: Iterable[Value]) -> str:
    """The order that these dates show by a day above 12, if they agree."""
    orders = set()
    for value in values:
        if isinstance(value, str) and (match := _YEAR_LAST.match(value)):
            first, second = int(match[1]), int(match[3])
            if (first > 12) != (second > 12):
                orders.add("dmy" if first > 12 else "mdy")
    return orders.pop() if len(orders) == 1 else ""


def _year_month_day(text: str, order: str) -> tuple[int, int, int]:
    if match := _YEAR_LAST.fullmatch(text):
        day, month = int(match[1]), int(match[3])
        if not order and match[2] != "." and day != month and 0 < day <= 12 and 0 < month <= 12:
            raise AmbiguousDate(text)
        if order == "mdy" or (not order and match[2] != "." and month > 12):
            day, month = month, day
        return _year(match[4]), month, day
    if re.fullmatch(r"\d{8}", text):
        return int(text[:4]), int(text[4:6]), int(text[6:])
    numbers, words = re.findall(r"\d+", text), re.findall("[a-z]+", text)
    if words:
        return _with_month_name(numbers, words)
    match [len(number) for number in numbers]:
        case [4, 1 | 2, 1 | 2]:
            return int(numbers[0]), int(numbers[1]), int(numbers[2])
        case [4, 1 | 2]:
            return int(numbers[0]), int(numbers[1]), 1
        case [1 | 2, 4]:
            return int(numbers[1]), int(numbers[0]), 1
    raise ValueError(text)


def _with_month_name(numbers: list[str], words: list[str]) -> tuple[int, int, int]:
    (word,) = words
    (month,) = (number for number, names in enumerate(_MONTHS, 1) if re.match(names, word))
    match [len(number) for number in numbers]:
        case [4]:
            return int(numbers[0]), month, 1
        case [4, 1 | 2]:
            return int(numbers[0]), month, int(numbers[1])
        case [1 | 2, 2 | 4]:
            return _year(numbers[1]), month, int(numbers[0])
    raise ValueError(word)


def _year(digits: str) -> int:
    return int(digits) + (0 if len(digits) == 4 else 1900 if digits >= "90" else 2000)
