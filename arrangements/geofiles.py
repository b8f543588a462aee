"""An arrangement's GeoJSON files, held as bytes so that their folder is no longer needed."""

import hashlib
from dataclasses import dataclass, field
from functools import cached_property


@dataclass(frozen=True)
class Lines:
    """How the tested lines are drawn from the files."""

    inside_km: float
    include_sea: bool
    border_area_km: float


@dataclass(frozen=True)
class GeoFile:
    name: str
    content: bytes = field(repr=False)


@dataclass(frozen=True)
class GeoFiles:
    border_land: GeoFile
    territories: GeoFile
    border_sea: GeoFile | None
    sea: GeoFile | None
    towns: GeoFile | None

    def __hash__(self) -> int:
        return hash(self.digest)

    @cached_property
    def digest(self) -> str:
        """Of the files that a result depends on; towns only label maps."""
        total = hashlib.sha256()
        for file in (self.border_land, self.border_sea, self.territories, self.sea):
            total.update(hashlib.sha256(file.content if file else b"").digest())
        return total.hexdigest()[:12]
