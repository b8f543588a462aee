"""The user's answers to the questions that a file can leave open, such as its decimal mark."""

from dataclasses import dataclass, field

CHOICES = {
    "decimal": {
        "point": "The point: 1.234 is a little over 1",
        "comma": "The comma: 1,234 is a little over 1",
    },
    "date_order": {"dmy": "Day first", "mdy": "Month first"},
    "power_unit": {"dBm": "dBm", "dBW": "dBW", "W": "W", "kW": "kW", "mW": "mW"},
    "power_per": {"cell": "The whole cell", "port": "One port"},
    "negative_tilt": {"down": "Downwards", "up": "Upwards"},
    "grid": {"lest97": "L-EST97", "lks92": "LKS-92", "utm34": "UTM 34", "utm35": "UTM 35"},
    "hidden_rows": {"read": "Read them", "skip": "Leave them out"},
    "inactive_rows": {"read": "Read them", "skip": "Leave them out"},
    "unused_rows": {"skip": "Go on without them"},
}
# Those that are offered; any other that Python knows may be named too.
ENCODINGS = {
    "cp1257": "Windows Baltic",
    "cp1252": "Windows Western",
    "cp775": "DOS Baltic",
    "iso8859-4": "ISO 8859-4",
    "cp1251": "Windows Cyrillic",
    "mac-roman": "Macintosh",
}


@dataclass(frozen=True, slots=True, kw_only=True)
class ReadOptions:
    """An empty value is no answer. An answer never overrides a unit that the file states."""

    sheet: str = ""
    encoding: str = ""
    decimal: str = ""
    date_order: str = ""
    power_unit: str = ""
    negative_tilt: str = ""
    operator: str = ""  # for the rows that name none
    # From a heading to "field", to "field:unit", or to "" for a column to ignore.
    columns: dict[str, str] = field(default_factory=dict)
    values: dict[str, str] = field(default_factory=dict)  # by field, for the rows that have none
    power_per: str = ""
    grid: str = ""
    hidden_rows: str = ""
    inactive_rows: str = ""
    unused_rows: str = ""  # sites and transmitters to which no cell belongs

    def __post_init__(self) -> None:
        for option, choices in CHOICES.items():
            if getattr(self, option) not in ("", *choices):
                raise ValueError(f"{option} must be one of {', '.join(choices)}")
