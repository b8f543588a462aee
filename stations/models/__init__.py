from stations.models.cells import Cell, Verdict, Whose
from stations.models.checks import Acceptance, Check, CheckedContext, CheckRun, Chunk, CoverTest
from stations.models.imports import Import, RememberedAnswers
from stations.models.library import AntennaPattern, RecordedBlock

__all__ = [
    "Acceptance",
    "AntennaPattern",
    "Cell",
    "Check",
    "CheckRun",
    "CheckedContext",
    "Chunk",
    "CoverTest",
    "Import",
    "RecordedBlock",
    "RememberedAnswers",
    "Verdict",
    "Whose",
]
