"""Orders a request's PDFs.

A step only orders a PDF. A worker on the `long` queue makes it afterwards, and the mail that
encloses it waits until then.
"""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

from celery import signature

from coordination.findings import is_marginal
from coordination.models import Assignment, Document, Request
from coordination.pdfs import render_document
from coordination.refusals import refusals_of
from coordination.status import Decision
from coordination.wording import chosen_wording
from correspondence.models import OutgoingMail
from correspondence.services.pdfs import make_pdf
from office.jobs import enqueue, unclaimed
from office.wording import in_english, names, written


@in_english()
def request_facts(request: Request, assignments: Sequence[Assignment]) -> dict[str, Any]:
    modified = {each.supersedes.request.cited for each in assignments if each.supersedes}
    marginal = [each for each in assignments if is_marginal(each.checked)]
    refusals = [
        {
            "reference": refusal.reference,
            "refused_on": written(refusal.refused_on),
            "cells": names(refused, most=len(refused)),
            "how": "with more power" if refusal.louder else "with the same values",
        }
        for refusal, refused in refusals_of(request, assignments).items()
    ]
    wording = chosen_wording(request.wording)
    return {
        "number": request.number,
        "greeting": wording.greeting,
        "wording": {"before": wording.before, "after": wording.after},
        "cells": [{"data": each.data, "result": each.result} for each in assignments],
        "supersedes": sorted(modified),
        "refusals": refusals,
        "marginal": names(marginal, most=len(marginal)),
        "remarks": request.remarks,
        "version": request.arrangement_version,
    }


@in_english()
def letter_facts(
    heading: str, text: str, outcomes: Mapping[Assignment, Decision]
) -> dict[str, Any]:
    rows = [
        {
            "name": each.name,
            "data": each.data,
            "outcome": str(it.outcome.label),
            "note": it.terms,
            "conditions": it.conditions.to_dict(),
        }
        for each, it in outcomes.items()
    ]
    return {"heading": heading, "greeting": chosen_wording().greeting, "text": text, "rows": rows}


def order_pdf(
    request: Request, kind: str, facts: dict[str, Any], mail: OutgoingMail | None = None
) -> Document:
    document = Document.objects.create(request=request, kind=kind, facts=facts, mail=mail)
    enqueue(signature("coordination.tasks.make_document"), document.pk)
    return document


def due_documents() -> list[int]:
    return list(Document.objects.filter(unclaimed(), file=None).values_list("pk", flat=True))


def make_document(pk: int) -> None:
    # A preview goes with its draft, perhaps before its turn has come.
    if document := Document.objects.filter(pk=pk, file=None).first():
        render = partial(render_document, document)
        make_pdf(
            document, name=document.name, render=render, mail=document.mail, matter=document.request
        )
