"""A cell's antenna: its kind, its direction, its tilts, and the pattern that it names."""

import re
from collections import Counter
from functools import cache

from radio.patterns import Pattern, PatternError, PatternLibrary
from stations.files.column_context import about_tenths
from stations.files.options import CHOICES
from stations.files.problems import Column, Problem, Question, quoted, rows_counted
from stations.files.qualifiers import qualifiers_in
from stations.files.sources import first_of
from stations.files.table import Numbers, Table
from stations.files.words import NO_WORDS, YES_WORDS, is_blank, squash
from stations.files.writer import TILTS, all_negative, plain_text

_MECHANICAL, _ELECTRICAL = TILTS
_TOTAL, _ADDITIONAL, _ELEVATION = "total_tilt_deg", "additional_tilt_deg", "elevation_angle_deg"
_NO_AZIMUTH = ("omni", "omnidirectional", "nd", "nevirziena", "ringsuunaline")
_OMNI = re.compile(r"(?<!non)(?<!not)omni|nevirz|ringsuun|^(o|nd|nondirectional|isotropic)$")
_ACTIVE = re.compile(r"aas|aau|active(antenna)?|m(assive)?mimo")
_SAME_DEG = 0.11
_STEEPEST_USUAL_DEG = 20


def read_azimuths(table: Table) -> Numbers:
    """An omnidirectional antenna has none, whatever the azimuth's column holds."""
    azimuths = table.numbers("azimuth_deg", _NO_AZIMUTH)
    for index, azimuth in enumerate(azimuths):
        # -1 is a common mark for "none", and is left to be refused.
        if azimuth is not None and -180 <= azimuth < -1:
            azimuths[index] = round(azimuth + 360, 9)
            table.warn(index, "azimuth_deg", f"{azimuth:g}° was taken as {azimuth + 360:g}°")
    for index, offset in enumerate(table.numbers("azimuth_offset_deg")):
        if offset and (azimuth := azimuths[index]) is not None:
            azimuths[index] = round((azimuth + offset) % 360, 9)
    for column in table.columns("antenna_kind") + table.columns("antenna_model"):
        words = _omni_words(column, {plain_text(value) for value in table.values(column)})
        rows = [n for n, value in enumerate(table.values(column)) if plain_text(value) in words]
        for index in rows:
            azimuths[index] = None
        if rows:
            cause = f"taken as omnidirectional, with no azimuth: {rows_counted(len(rows))}"
            table.warnings.append(Problem(cause, column=column.key))
    return azimuths


def _omni_words(column: Column, texts: set[str]) -> set[str]:
    heading, words = squash(column.heading), {squash(text) for text in texts}
    marks: set[str] = set()
    if "omni" in heading:
        # Licence lists have D for directional and N for non-directional.
        is_letter = not words & YES_WORDS and ("d" in words or "indicator" in heading)
        marks = YES_WORDS | {"n"} if is_letter else YES_WORDS
    elif "direct" in heading:
        marks = NO_WORDS
    return {text for text in texts if squash(text) in marks or _OMNI.search(squash(text))}


def active_antennas(table: Table) -> set[int]:
    """The rows whose kind of antenna is an AAS."""
    return {
        index
        for column in table.columns("antenna_kind")
        for index, value in enumerate(table.values(column))
        if _ACTIVE.fullmatch(squash(plain_text(value)))
    }


class Antennas:
    """Each row's tilts and pattern. They are read together, since either can decide the other."""

    def __init__(self, table: Table, library: PatternLibrary | None, centres_mhz: Numbers) -> None:
        self._table, self._library, self._centres_mhz = table, library, centres_mhz
        self._chosen: dict[tuple[str, float, float | None], Pattern | str] = {}
        tilts = _signed_tilts(table)
        upwards = [angle and -angle for angle in _angles(table, _ELEVATION)]
        self.mechanical_deg = first_of(tilts[_MECHANICAL], upwards)
        self.electrical_deg = tilts[_ELECTRICAL]
        self.names = [
            text if text and not is_blank(text) else "" for text in table.texts("pattern")
        ]
        self._name_models()
        for index, total_deg in enumerate(tilts[_TOTAL]):
            if total_deg is not None:
                self._split_total(index, total_deg - (tilts[_ADDITIONAL][index] or 0))
        for index, more_deg in enumerate(tilts[_ADDITIONAL]):
            if more_deg is not None:
                self._add_tilt(index, more_deg)

    def pattern(self, index: int) -> Pattern | None:
        """None if the row names none. A name that the library lacks is an error."""
        name, centre_mhz = self.names[index], self._centres_mhz[index]
        if not name or centre_mhz is None or self._library is None:
            return None
        key = name, centre_mhz, self.electrical_deg[index]
        if key not in self._chosen:
            try:
                self._chosen[key] = self._library.choose(
                    name, frequency_mhz=centre_mhz, electrical_tilt_deg=key[2]
                )
            except PatternError as error:
                self._chosen[key] = str(error).rstrip(".")
        if isinstance(found := self._chosen[key], str):
            self._table.error(index, self._source(), found)
            return None
        return found

    def _source(self) -> str:
        return "pattern" if self._table.has("pattern") else "antenna_model"

    def _name_models(self) -> None:
        """A model that the library lacks is no error in a row that can do without its pattern."""
        table, library = self._table, self._library

        @cache
        def is_known(name: str) -> bool:
            try:
                return bool(library and (library.is_model(name) or library.find(name)))
            except PatternError:
                return False

        self.unknown_models: dict[int, str] = {}
        for column in table.columns("antenna_model") + table.columns("antenna_kind"):
            for index, value in enumerate(table.values(column)):
                if self.names[index] or is_blank(value):
                    continue
                if is_known(name := plain_text(value)):
                    self.names[index] = name
                    self.unknown_models.pop(index, None)
                elif column.field == "antenna_model":
                    self.unknown_models[index] = name

    def report_unknown_models(self, needed: set[int]) -> None:
        """`needed` are the rows whose power cannot be worked out without the pattern's gain."""
        lacking = Counter(name for n, name in self.unknown_models.items() if n not in needed)
        for index in needed & self.unknown_models.keys():
            name = quoted(self.unknown_models[index])
            cause = f"there is no antenna pattern {name}, and the row has no gain of its own"
            self._table.error(index, "antenna_model", cause)
        for name, count in lacking.items():
            cause = (
                f"there is no antenna pattern {quoted(name)}, so the reference antenna is used "
                f"for {rows_counted(count)}. Add the pattern for an exact result"
            )
            self._table.warnings.append(
                Problem(cause, column=self._table.columns("antenna_model")[0].key)
            )

    def _split_total(self, index: int, total_deg: float) -> None:
        """The total is the mechanical tilt and the electrical one together."""
        mechanical, electrical = self.mechanical_deg[index], self.electrical_deg[index]
        if electrical is None and mechanical is not None:
            self.electrical_deg[index] = round(total_deg - mechanical, 9)
        elif electrical is not None and mechanical is not None:
            if abs(mechanical + electrical - total_deg) > _SAME_DEG:
                ours = all(c.has_our_name for tilt in TILTS for c in self._table.columns(tilt))
                cause = (
                    f"the mechanical and electrical tilts add up to {mechanical + electrical:g}°"
                )
                (self._table.warn if ours else self._table.error)(index, _TOTAL, cause)
        elif electrical is not None:
            self.mechanical_deg[index] = round(total_deg - electrical, 9)
        else:
            self._total_alone(index, total_deg)

    def _total_alone(self, index: int, total_deg: float) -> None:
        column = self._table.columns(_TOTAL)[0]
        name = self.names[index]
        is_one_file = name and self._library and not self._library.is_model(name)
        if is_one_file and (pattern := self.pattern(index)):
            self.electrical_deg[index] = pattern.nominal_tilt_deg
            self.mechanical_deg[index] = round(total_deg - pattern.nominal_tilt_deg, 9)
        elif column.chosen.startswith(_ELECTRICAL):
            self.electrical_deg[index] = total_deg
        elif column.chosen or not total_deg:
            self.mechanical_deg[index] = total_deg
        else:
            text = (
                f"Only a total tilt is stated, in {quoted(column.key)}. Is it mechanical or "
                "electrical? Mechanical is the cautious reading."
            )
            choices = {_MECHANICAL: "Mechanical", _ELECTRICAL: "Electrical"}
            self._table.ask(Question("columns", text, choices, column=column.key))

    def _add_tilt(self, index: int, more_deg: float) -> None:
        """An additional tilt comes on top of the one that the pattern was measured at."""
        own_deg = self.electrical_deg[index]
        if pattern := self.pattern(index):
            own_deg = pattern.nominal_tilt_deg if own_deg is None else own_deg
            if more_deg and self._library and self._library.is_model(self.names[index]):
                self.names[index] = pattern.file_name  # or the sum would choose another file
        if own_deg is not None or more_deg:
            self.electrical_deg[index] = round((own_deg or 0) + more_deg, 9)


def _angles(table: Table, field: str) -> Numbers:
    angles = table.numbers(field)
    tilted = {abs(angle) for angle in angles if angle}
    if not tilted or not all(angle.is_integer() for angle in tilted):
        return angles
    round_tens = all(angle % 10 == 0 for angle in tilted)
    steep = sum(angle > _STEEPEST_USUAL_DEG for angle in tilted) * 2 >= len(tilted)
    for column in table.columns(field):
        # Under a heading that says degrees, a tilt of 10° is believed.
        odd = steep or (round_tens and (not column.unit or max(tilted) > 10))
        if not column.unit_is_settled and (odd or qualifiers_in(column.group).scale != 1):
            cause = f"The tilts are whole numbers, up to {max(tilted):g}."
            cause = "The tilts are all multiples of ten." if round_tens else cause
            table.ask(about_tenths(column, cause, "deg", "degrees", "tenths of a degree"))
    return angles


def _signed_tilts(table: Table) -> dict[str, Numbers]:
    tilts = {field: _angles(table, field) for field in (*TILTS, _TOTAL, _ADDITIONAL)}
    open_fields = [
        field
        for field in tilts
        if not any("positivedown" in squash(column.key) for column in table.columns(field))
    ]
    if table.options.negative_tilt == "down":
        for field in open_fields:
            tilts[field] = [tilt and -tilt for tilt in tilts[field]]
    elif not table.options.negative_tilt:
        if all_negative(tilt for field in open_fields for tilt in tilts[field]):
            text = "All tilts are negative. Does a negative tilt point down or up in this file?"
            table.ask(Question("negative_tilt", text, CHOICES["negative_tilt"]))
        for field in open_fields:
            if all_negative(tilts[field]) and len(tilts[field]) > 1:
                cause = "every tilt here is negative and was taken as upwards"
                table.warnings.append(Problem(cause, column=table.columns(field)[0].key))
    return tilts
