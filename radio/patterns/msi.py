"""Antenna patterns in the MSI (Planet) format."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import PurePath
from typing import NoReturn

import numpy as np

from radio.patterns.pattern import Cut, Pattern, PatternError
from radio.patterns.shapes import holds_negative_gains, misread_cut

LARGEST_FILE_BYTES = 1_000_000

_CUTS = ("HORIZONTAL", "VERTICAL")
_NUMBER = r"[-+]?(?:[0-9]+(?:[.,][0-9]*)?|[.,][0-9]+)(?:[eE][-+]?[0-9]{1,2})?"
_PLAIN_ROW = re.compile(r"([0-9]+(?:\.[0-9]+)?)[ \t]+(-?[0-9]+(?:\.[0-9]+)?)")
_PADDING = " \t\xa0;,\x1a"
_DBD_TO_DBI = 2.15
_WIDEST_GAP_DEG = 30
_DEEPEST_DB = 1000

_Line = tuple[int, str]


@dataclass(frozen=True, kw_only=True)
class Label:
    """What a file's header says it is. That is enough to list it in a library."""

    file_name: str
    name: str = ""
    model: str = ""
    frequency: str = ""


def read_pattern(content: bytes, file_name: str, *, clockwise: bool = True) -> Pattern:
    return _Reader(file_name).read(content, clockwise)


def read_label(content: bytes, file_name: str) -> Label:
    """Much faster than `read_pattern`, since it passes over the cuts."""
    lines = re.findall(rf"(?m)^[{_PADDING}]*([A-Za-z].*)", _text(content, file_name))
    header = dict(_key_and_value(line.strip(_PADDING)) for line in reversed(lines))
    if "HORIZONTAL" not in header:
        raise PatternError(f"{file_name} has no HORIZONTAL cut, so it is not an MSI pattern.")
    return _label(header, file_name)


def write_msi(
    header: dict[str, str],
    horizontal: Iterable[tuple[float, float]],
    vertical: Iterable[tuple[float, float]],
) -> bytes:
    """An MSI file from its header's values and from each cut's angles and attenuations."""
    lines = [f"{key} {' '.join(value.split())}" for key, value in header.items() if value]
    for key, cut in zip(_CUTS, (horizontal, vertical), strict=True):
        rows = [f"{angle:g} {value + 0.0:g}" for angle, value in cut]
        lines += [f"{key} {len(rows)}", *rows]
    return "\n".join([*lines, ""]).encode()


def decoded(content: bytes) -> str:
    try:
        wide = content.startswith((b"\xff\xfe", b"\xfe\xff"))
        return content.decode("utf-16" if wide else "utf-8-sig")
    except UnicodeDecodeError:
        return content.decode("cp1257", errors="replace")


def _text(content: bytes, file_name: str) -> str:
    """With one kind of line break, and without the quotes that a spreadsheet adds."""
    if len(content) > LARGEST_FILE_BYTES:
        raise PatternError(f"{file_name} is over 1 MB, too large for an MSI pattern.")
    text = decoded(content)
    if "\0" in text:
        raise PatternError(f"{file_name} is not a text file, so not an MSI pattern.")
    if '"' in text:
        text = re.sub(r'"?,"|",', ";", text).replace('"', "")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def _key_and_value(line: str) -> tuple[str, str]:
    word, *value = re.split(r"[\s;,]+", line, maxsplit=1)
    return word.upper(), "".join(value)


def _label(header: dict[str, str], file_name: str) -> Label:
    return Label(
        file_name=file_name,
        name=header.get("NAME") or header.get("FILENAME") or PurePath(file_name).stem,
        model=header.get("MODEL", ""),
        frequency=header.get("FREQUENCY", ""),
    )


class _Reader:
    def __init__(self, file_name: str) -> None:
        self._file_name = file_name

    def read(self, content: bytes, clockwise: bool) -> Pattern:
        header, rows = self._sections(self._lines(content))
        values = {key: value for key, (_, value) in header.items()}
        pattern = Pattern(
            **vars(_label(values, self._file_name)),
            gain_dbi=self._gain_dbi(*header.get("GAIN", (0, ""))),
            tilt=values.get("ELECTRICAL_TILT") or values.get("TILT", ""),
            horizontal=self._cut("HORIZONTAL", header, rows, 1 if clockwise else -1),
            vertical=self._cut("VERTICAL", header, rows, 1),
        )
        if misread := misread_cut(pattern.horizontal, pattern.vertical):
            key, cause = misread
            self._fail(header[key][0], f"the {key} cut {cause}")
        return pattern

    def _fail(self, line: int, cause: str) -> NoReturn:
        raise PatternError(f"{self._file_name}, line {line}: {cause}.")

    def _lines(self, content: bytes) -> list[_Line]:
        stripped = (line.strip(_PADDING) for line in _text(content, self._file_name).split("\n"))
        lines = [(n, line) for n, line in enumerate(stripped, 1) if line and line[0] != "#"]
        if not lines:
            raise PatternError(f"{self._file_name} is empty.")
        return lines

    def _sections(self, lines: list[_Line]) -> tuple[dict[str, _Line], dict[str, list[_Line]]]:
        """Each key's line and value, and the rows of each cut."""
        header: dict[str, _Line] = {}
        rows: dict[str, list[_Line]] = {}
        key = ""
        for number, text in lines:
            if key in _CUTS and not text[0].isalpha():
                rows[key].append((number, text))
                continue
            key, value = _key_and_value(text)
            if key in rows:
                self._fail(number, f"a second {key} cut; a file holds one pattern")
            if key in _CUTS:
                rows[key] = []
            elif rows and re.fullmatch(_NUMBER, key):
                self._fail(number, "this row belongs to no cut")
            header.setdefault(key, (number, value))
        for key in _CUTS:
            if key not in rows:
                self._fail(lines[-1][0], f"the file ends with no {key} cut")
        return header, rows

    def _gain_dbi(self, line: int, text: str) -> float | None:
        if not text:
            return None
        found = re.fullmatch(rf"({_NUMBER})[\s;]*\(?(dBi|dBd|dB)?\)?", text, re.IGNORECASE)
        if not found:
            self._fail(line, f"the gain {text[:40]!r} is not a number in dBd or dBi")
        return round(_number(found[1]) + (0 if "dbi" in text.lower() else _DBD_TO_DBI), 6)

    def _cut(
        self, key: str, header: dict[str, _Line], cuts: dict[str, list[_Line]], turn: int
    ) -> Cut:
        (start, count), rows = header[key], cuts[key]
        if not re.fullmatch(r"[0-9]{1,6}", count) or not int(count):
            self._fail(start, f"{key} must be followed by its number of rows")
        pairs = [self._row(*row) for row in rows]
        if len(rows) != int(count):
            end = rows[-1][0] if rows else start
            self._fail(end, f"the {key} cut has {len(rows)} rows, where line {start} says {count}")
        if holds_negative_gains([value for _, value in pairs]):
            self._fail(start, f"the {key} cut holds gains; MSI has attenuations, 0 or more")
        by_angle: dict[float, float] = {}
        seen = set()
        for (number, _), (angle, value) in zip(rows, pairs, strict=True):
            if angle in seen:
                self._fail(number, f"the angle {angle:g} comes twice")
            seen.add(angle)
            by_angle.setdefault(round(turn * angle, 6) % 360, value)  # 360 may repeat 0
        angles = sorted(by_angle)
        if (gap := np.diff(angles, append=angles[0] + 360).max()) > _WIDEST_GAP_DEG:
            self._fail(start, f"the {key} cut leaves out {gap:g}° of the circle")
        least = min(by_angle.values())
        return Cut(
            tuple(angles), tuple(round(by_angle[angle] - least, 6) + 0.0 for angle in angles)
        )

    def _row(self, line: int, text: str) -> tuple[float, float]:
        if plain := _PLAIN_ROW.fullmatch(text):  # nearly every row, so it has a fast path
            angle, value = float(plain[1]), float(plain[2])
        else:
            words = re.split(r",?[\s;]+", text)
            if len(words) == 1 and "." in text:
                words = text.split(",")
            if len(words) != 2 or not all(re.fullmatch(_NUMBER, word) for word in words):
                self._fail(line, f"{text[:40]!r} is not an angle and an attenuation")
            angle, value = map(_number, words)
        if abs(angle) > 360 or abs(value) > _DEEPEST_DB:
            self._fail(line, f"{text[:40]!r} is out of range")
        return angle, value


def _number(text: str) -> float:
    return float(text.replace(",", "."))
