"""The forms for a cell's values. `validate_cell` and the services decide what is valid."""

from dataclasses import replace
from typing import Any

from django import forms
from django.http import QueryDict
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _

from arrangements.arrangement import Arrangement
from arrangements.cells import COLUMNS, CellData
from office.rendering import DateInput, RevisionField
from stations.files.coordinates import parse_coordinate
from stations.files.validation import validate_cell
from stations.files.writer import plain_text
from stations.models import Cell

GROUPS = {
    _("Name and place"): (
        "site", "cell", "operator", "latitude", "longitude", "site_altitude_m", "in_service",
    ),
    _("Block"): (
        "technology", "frequency_mhz", "bandwidth_mhz", "pci", "aligned", "eirp_dbm", "radius_km",
    ),
    _("Antenna"): (
        "aas", "height_m", "effective_height_m", "azimuth_deg", "mechanical_tilt_deg",
        "electrical_tilt_deg", "h_beamwidth_deg", "v_beamwidth_deg", "gain_dbi", "polarisation",
        "pattern", "aas_rows", "aas_columns",
    ),
    _("Synchronisation and SSB"): (
        "synchronised", "slot_pattern", "special_slot", "scs_khz", "clock_offset_us",
        "ssb_eirp_dbm", "ssb_beams", "ssb_frequency_mhz", "ssb_pattern",
    ),
}  # fmt: skip
_HELP = {
    "latitude": _("WGS84: 57.7753 or 57°46′31″ N."),
    "eirp_dbm": _("Of the whole block."),
    "aas": _("Not stated: no for LTE; NR is tested both ways."),
    "aligned": _("With a network across the border. Not stated counts as yes."),
    "effective_height_m": _("Over average terrain."),
    "azimuth_deg": _("From true north. Empty: omnidirectional."),
    "synchronised": _("A common phase clock and the Annex 2 frame."),
    "pattern": _("A model or a file in the library of antenna patterns."),
    "ssb_pattern": _("The same, for the SSB's beams."),
    "slot_pattern": _("Such as DDDSU."),
    "special_slot": _("Such as 10:2:2."),
}
_FRAME = ("synchronised", "slot_pattern", "special_slot", "clock_offset_us")
_NOT_STATED = ("", _("not stated"))


class CoordinateField(forms.CharField):
    def __init__(self, axis: str, **kwargs: Any) -> None:
        super().__init__(max_length=40, **kwargs)
        self._axis = axis

    def clean(self, value: Any) -> float:
        try:
            coordinate = parse_coordinate(super().clean(value))
        except ValueError as error:
            raise forms.ValidationError(f"{capfirst(str(error))}.") from error
        if coordinate.axis not in ("", self._axis):
            raise forms.ValidationError(_("Latitude and longitude are swapped."))
        return coordinate.value


def _field(column: str) -> forms.Field:
    stored: Any = Cell._meta.get_field(column)
    words = {"label": capfirst(stored.verbose_name), "help_text": _HELP.get(column, "")}
    if column in ("latitude", "longitude"):
        return CoordinateField("N" if column == "latitude" else "E", **words)
    if column in ("aas", "synchronised", "aligned"):
        return forms.TypedChoiceField(
            choices=[_NOT_STATED, ("yes", _("yes")), ("no", _("no"))],
            coerce=lambda answer: answer == "yes",
            empty_value=None,
            required=False,
            **words,
        )
    if column == "ssb_beams":
        return forms.ChoiceField(choices=[_NOT_STATED, *stored.choices], required=False, **words)
    widgets = {"in_service": DateInput}
    made: forms.Field = stored.formfield(widget=widgets.get(column), **words)
    return made


def as_typed(values: dict[str, Any]) -> dict[str, str]:
    return {column: plain_text(value) for column, value in values.items()}


class _ValuesForm(forms.Form):
    """Given the cell's arrangement, it asks about no frame where that has none."""

    columns: tuple[str, ...]
    cell_data: CellData  # once the form is valid

    def __init__(
        self,
        data: Any,
        base: CellData | None,
        arrangement: Arrangement | None = None,
        **kwargs: Any,
    ) -> None:
        super().__init__(data, **kwargs)
        self._base = base
        self.has_frame = arrangement is None or arrangement.synchronised is not None
        self.columns = tuple(c for c in self.columns if self.has_frame or c not in _FRAME)
        self.fields.update({column: _field(column) for column in self.columns})

    def clean(self) -> None:
        if any(column in self.errors for column in self.columns):
            return
        values = {column: self.cleaned_data[column] for column in self.columns}
        self.cell_data = replace(self._base, **values) if self._base else CellData(**values)
        for column, cause in validate_cell(self.cell_data).errors.items():
            self.add_error(column if column in self.fields else None, f"{capfirst(cause)}.")


class CellForm(_ValuesForm):
    columns = COLUMNS

    @property
    def groups(self) -> list[tuple[Any, list[forms.BoundField]]]:
        groups = []
        for title, names in GROUPS.items():
            shown = [self[name] for name in names if name in self.fields]
            groups.append((title if len(shown) == len(names) else _("SSB"), shown))
        return groups


class EditCellForm(CellForm):
    revision = RevisionField(min_value=0, max_value=2**31 - 1)


class TryForm(_ValuesForm):
    """Whatever the query leaves out is as the cell has it."""

    usual = (
        "eirp_dbm", "azimuth_deg", "electrical_tilt_deg", "mechanical_tilt_deg", "height_m",
        "effective_height_m", "pci", "synchronised",
    )  # fmt: skip
    others = (
        "technology", "frequency_mhz", "bandwidth_mhz", "aas", "pattern", "h_beamwidth_deg",
        "v_beamwidth_deg", "gain_dbi", "aas_rows", "aas_columns", "radius_km", "ssb_eirp_dbm",
        "ssb_beams", "ssb_pattern", "slot_pattern", "special_slot", "scs_khz", "clock_offset_us",
        "aligned",
    )  # fmt: skip
    columns = usual + others

    def __init__(
        self, query: QueryDict, cell: CellData, arrangement: Arrangement | None = None
    ) -> None:
        super().__init__(
            as_typed(cell.to_dict()) | query.dict(), cell, arrangement, auto_id="try_%s"
        )
        for field in self.fields.values():
            field.help_text = ""

    @property
    def others_changed(self) -> bool:
        return not self.is_valid() or any(name in self.others for name in self.changes)

    @property
    def changes(self) -> dict[str, Any]:
        tried = {column: getattr(self.cell_data, column) for column in self.columns}
        return {name: value for name, value in tried.items() if value != getattr(self._base, name)}
