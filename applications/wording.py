"""A decision letter's words. Each language is one file in `languages/`, with the same keys."""

import tomllib
from datetime import date
from functools import cache
from importlib.resources import files
from typing import Any

from applications.facts import Row
from arrangements.conditions import KEYS as CONDITION_KEYS
from office.wording import written

# These change along with synchronisation, and have no phrase of their own.
_IMPLIED = ("slot_pattern", "special_slot", "scs_khz", "clock_offset_us")


@cache
def phrases_of(language: str) -> dict[str, dict[str, str]]:
    return tomllib.loads(
        (files("applications") / "languages" / f"{language}.toml").read_text("utf-8")
    )


class Wording:
    def __init__(self, language: str, neighbour: str) -> None:
        """`neighbour` is the other Party's code."""
        self._language, self._phrases = language, phrases_of(language)
        self._neighbour = self._phrases["neighbour"].get(neighbour, neighbour)

    def say(self, group: str, key: str, **values: object) -> str:
        return self._phrases[group][key].format(neighbour=self._neighbour, **values)

    def group(self, group: str, **values: object) -> dict[str, str]:
        return {key: self.say(group, key, **values) for key in self._phrases[group]}

    def office(self, name: str) -> str:
        party = next(
            (code for code, each in phrases_of("en")["office"].items() if each == name), ""
        )
        return self._phrases["office"].get(party, name)

    def day(self, iso_day: str) -> str:
        day = date.fromisoformat(iso_day)
        return written(day) if self._language == "en" else f"{day:%d.%m.%Y}"

    def number(self, value: float | None, decimals: int = 2) -> str:
        if value is None:
            return "–"
        text = f"{round(value, decimals):.10g}".replace("-", "−")
        return text if self._language == "en" else text.replace(".", ",")

    def details(self, row: Row) -> list[str]:
        """The decision on one cell, and its reasons or conditions."""
        found = [self.say("decision", row["phrase"], day=row["day"] and self.day(row["day"]))]
        if conditions := row.get("conditions"):
            phrases = [
                self._value("condition", key, conditions)
                for key in CONDITION_KEYS
                if key in conditions
            ]
            found.append(self.say("answer", "conditions", text="; ".join(phrases)))
        kind = "reason" if row["phrase"] == "refused" else "note"
        kind = "words" if row.get("conditional") else kind
        if row.get("note"):
            found.append(self.say("answer", kind, text=row["note"]))
        elif row.get("note_withheld"):
            found.append(self.say("answer", kind, text=self.say("answer", "withheld")))
        elif kind == "reason":
            found.append(self.say("answer", "no_reason"))
        return found

    def remedies(self, row: Row) -> list[str]:
        """What would free the cell. Each is one way. Empty for a cell that was not searched."""
        if "fixes" not in row:
            return []
        return [self._remedy(fix) for fix in row["fixes"]] or [self.say("remedy", "none")]

    def _remedy(self, fix: dict[str, Any]) -> str:
        changes = fix["changes"]
        steps = [self._value("change", key, changes) for key in changes if key not in _IMPLIED]
        key = "marginal" if fix["marginal"] else "frees"
        return self.say("remedy", key, text=self.say("remedy", "joint").join(steps))

    def _value(self, group: str, key: str, values: dict[str, Any]) -> str:
        value = self.day(values[key]) if key == "until" else self.number(values[key], 6)
        return self.say(group, key, value=value)
