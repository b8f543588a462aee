"""What the form starts from: the usual rows of a kind of text, or a version that is loaded."""

import tomllib
from copy import deepcopy
from dataclasses import dataclass
from typing import Any

from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from arrangements.loading import FILE_NAME
from office.models import ArrangementVersion
from office.models.versions import VersionState
from office.services.version_files import stored_files
from office.services.versions import terms

Values = dict[str, Any]  # as in an arrangement's file


@dataclass(frozen=True)
class Shape:
    title: Any
    summary: Any
    duplex: str
    tables: tuple[str, ...]  # the optional ones that such a text has
    rows: tuple[Values, ...]  # conditions and lines, and never a level


SHAPES = {
    "fdd": Shape(
        _("FDD"),
        _(
            "A level at the border and one on a line inside the other country. A lower level "
            "holds on a non-preferential PCI where centre frequencies are aligned."
        ),
        "FDD",
        ("pci",),
        (
            {"line": "border"},
            {"line": "inside"},
            {
                "technologies": ["LTE", "NR"],
                "pci": "non-preferential",
                "aligned": True,
                "line": "border",
            },
        ),
    ),
    "tdd": Shape(
        _("TDD"),
        _(
            "A level for unsynchronised cells, and higher ones for cells that keep to a common "
            "frame, by their PCI."
        ),
        "TDD",
        ("pci", "synchronised"),
        (
            {"regime": "unsynchronised", "line": "border"},
            {"regime": "synchronised", "pci": "preferential", "line": "border"},
            {"regime": "synchronised", "pci": "preferential", "line": "inside"},
            {"regime": "synchronised", "pci": "non-preferential", "line": "border"},
        ),
    ),
    "gsm": Shape(
        _("GSM"),
        _(
            "Each Party has preferential channels, which keep their level on a line inside the "
            "other country. Any other channel keeps it at the border. It suits narrow channels too."
        ),
        "FDD",
        (),
        (
            {"block": "preferential", "line": "inside"},
            {"block": "non-preferential", "line": "border"},
        ),
    ),
}

# What a new arrangement takes from the office's first one, by table. No text sets these.
_OUR_CHOICES = {
    "periods": ("staff_warning_days", "incoming_warning_days"),
    "prediction": (
        "sea_type",
        "land_receiver",
        "receiver_clutter_m",
        "marginal_db",
        "aas_radius_km",
    ),
    "lines": ("include_sea", "border_area_km"),
}
_PCI_NUMBERING = ("sets", "set_size", "highest")


def values_of_shape(shape: Shape) -> Values:
    """Every figure that a text sets is left empty."""
    first = _file_of(next(iter(terms().values())).nearest_version(timezone.localdate()))
    values: Values = {"duplex": shape.duplex, "time_zone": first["time_zone"]}
    values["parties"] = {
        code: _only(party, ("country", "administration", "territory"))
        for code, party in first["parties"].items()
    }
    values |= {table: _only(first[table], keys) for table, keys in _OUR_CHOICES.items()}
    # A file that does not say means consent, but the engineer must not get that by oversight.
    values["periods"]["silence"] = ""
    values |= {table: {} for table in shape.tables}
    if "pci" in values:
        values["pci"] = _only(first.get("pci", {}), _PCI_NUMBERING)
    return values | {"levels": deepcopy(list(shape.rows))}


def values_of_version(version: ArrangementVersion) -> Values:
    """The revision of a confirmed version needs a name and a first day of its own."""
    values = _file_of(version)
    if version.state == VersionState.CONFIRMED:
        del values["version"], values["in_force_from"]
    return values


def _file_of(version: ArrangementVersion) -> Values:
    return tomllib.loads(stored_files(version)[FILE_NAME].decode("utf-8-sig"))


def _only(table: Values, keys: tuple[str, ...]) -> Values:
    return {key: table[key] for key in keys if key in table}
