from coordination.models.assignments import Answer, Assignment, Proposal
from coordination.models.documents import Document
from coordination.models.entries import RequestEntry
from coordination.models.requests import Direction, Request

__all__ = ["Answer", "Assignment", "Direction", "Document", "Proposal", "Request", "RequestEntry"]
