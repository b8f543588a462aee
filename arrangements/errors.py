from collections.abc import Mapping


class ArrangementError(ValueError):
    """An arrangement's files cannot be used. The message names the file and the key.

    `faults` has every fault that was found, by key, in words for someone who never sees the file.
    """

    def __init__(self, *args: object, faults: Mapping[str, str] | None = None) -> None:
        super().__init__(*args)
        self.faults = dict(faults or {})
