"""Finding the pattern that a cell names: by a file's name, by its `NAME`, or by a model."""

from collections.abc import Iterable, Mapping
from functools import cached_property, partial
from pathlib import Path, PurePosixPath
from typing import Self

from radio.patterns.choice import Entry, best_for, only_one
from radio.patterns.msi import Label, read_label, read_pattern
from radio.patterns.names import words_of
from radio.patterns.pattern import Pattern, PatternError
from radio.patterns.unpacking import MOST_BYTES, PatternFile, Unpacker

_MOST_REMEMBERED = 10_000


class PatternLibrary:
    """Lists files by their labels, and reads a file's cuts only when a cell needs them."""

    def __init__(self, patterns: Iterable[Pattern] = (), *, entries: Iterable[Entry] = ()) -> None:
        self._entries = [*map(Entry.of, patterns), *entries]
        self._by_file: dict[str, list[Entry]] = {}
        self._by_stem: dict[str, list[Entry]] = {}
        self._by_name: dict[str, list[Entry]] = {}
        self._chosen: dict[tuple[str, float, float | None], Pattern | str] = {}
        for entry in self._entries:
            label = entry.label
            self._by_file.setdefault(label.file_name.casefold(), []).append(entry)
            for key in {PurePosixPath(label.file_name).name.casefold(), _stem(entry)}:
                self._by_stem.setdefault(key, []).append(entry)
            if label.name:
                self._by_name.setdefault(label.name.casefold(), []).append(entry)

    @classmethod
    def from_folder(cls, folder: Path) -> Self:
        """Any extension will do, so a file that is no pattern is an error only when asked for."""
        if not folder.is_dir():
            raise PatternError(f"The pattern folder {folder} does not exist.")
        paths = sorted(path for path in folder.rglob("*") if path.is_file())
        return cls(entries=(_entry(file) for path in paths for file in _files_in(path)))

    @classmethod
    def pinned(cls, patterns: Mapping[str, Pattern]) -> Self:
        """A library in which each of these names gives its pattern, at any frequency and tilt."""
        library = cls()
        for name, pattern in patterns.items():
            library._by_file[name.strip().casefold()] = [Entry.of(pattern)]
        return library

    def find(self, name: str) -> Pattern:
        """By a file's name, with or without its extension, or by its `NAME`."""
        key = name.strip().casefold()
        if entries := self._files_called(key) or self._by_name.get(key):
            return only_one(name, [entry.pattern for entry in entries])
        raise self._unknown(name)

    def choose(
        self, name: str, *, frequency_mhz: float, electrical_tilt_deg: float | None
    ) -> Pattern:
        """As `find`, but a model will do too: the frequency and the tilt choose among its files."""
        question = name, frequency_mhz, electrical_tilt_deg
        if (chosen := self._chosen.get(question)) is None:
            try:
                files = self._files_of_model(name)
                chosen = best_for(files, *question) if files else self.find(name)
            except PatternError as error:
                chosen = str(error)
            if len(self._chosen) < _MOST_REMEMBERED:
                self._chosen[question] = chosen
        if isinstance(chosen, str):
            raise PatternError(chosen)
        return chosen

    def is_model(self, name: str) -> bool:
        """Whether the name leaves the choice of the file to a cell's frequency and tilt."""
        return bool(self._files_of_model(name))

    def with_files(self, patterns: Iterable[Pattern]) -> Self:
        """The library with these added, each in place of the file that has its name."""
        added = {pattern.file_name.casefold(): pattern for pattern in patterns}
        kept = (each for each in self._entries if each.label.file_name.casefold() not in added)
        return type(self)(added.values(), entries=kept)

    def _files_called(self, key: str) -> list[Entry]:
        """A file that is no pattern at all counts only where nothing else has its name."""
        files = self._by_file.get(key) or self._by_stem.get(key, [])
        return [entry for entry in files if not entry.fault] or files

    def _files_of_model(self, name: str) -> list[Entry]:
        """Empty for the name of a file, and for a `NAME` that only one file has."""
        key = name.strip().casefold()
        named = self._by_name.get(key, [])
        if len(named) == 1 or any(not entry.fault for entry in self._files_called(key)):
            return []
        # Words after the model narrow the choice, as in "EX65 Y1" for one of its arrays.
        words = words_of(name)
        for length in range(len(words), 0, -1):
            files = self._by_model.get("".join(words[:length]), [])
            if fitting := [entry for entry in files if entry.words.issuperset(words[length:])]:
                return list(dict.fromkeys([*named, *fitting]))
        return named

    @cached_property
    def _by_model(self) -> dict[str, list[Entry]]:
        index: dict[str, list[Entry]] = {}
        for entry in self._entries:
            if entry.fault and entry not in self._files_called(_stem(entry)):
                continue  # such as a note beside the pattern of the same name
            for model in entry.models:
                index.setdefault(model, []).append(entry)
        return index

    def _unknown(self, name: str) -> PatternError:
        text = f"There is no antenna pattern {name!r}."
        if faults := [entry.fault for entry in self._entries if entry.fault]:
            text += f" Not read: {' '.join(faults[:3])}"
        return PatternError(text)


def _stem(entry: Entry) -> str:
    return PurePosixPath(entry.label.file_name).stem.casefold()


def _files_in(path: Path) -> list[PatternFile]:
    try:
        if path.stat().st_size > MOST_BYTES:
            raise PatternError(f"{path.name} is over {MOST_BYTES // 10**6} MB.")
        return Unpacker().unpack(path.name, path.read_bytes())
    except (PatternError, OSError) as error:
        return [PatternFile(path.name, fault=str(error))]


def _entry(file: PatternFile) -> Entry:
    if file.fault:
        return Entry(Label(file_name=file.name), fault=file.fault)
    try:
        label = read_label(file.content, file.name)
    except PatternError as error:
        return Entry(Label(file_name=file.name), fault=str(error))
    return Entry(label, partial(read_pattern, file.content, file.name))
