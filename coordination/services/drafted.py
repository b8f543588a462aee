"""Taking cells that are being retired out of the drafts that hold them."""

from collections import defaultdict
from collections.abc import Sequence

from coordination.models import Assignment
from coordination.services.drafts import discard_draft, remove_from_draft
from coordination.services.steps import locked
from coordination.status import Status
from office.access import Actor, Role


def take_out_of_drafts(cell_ids: Sequence[int], actor: Actor) -> None:
    """A draft that would be left with no cell is discarded."""
    actor.require(Role.ENGINEER)
    wanted, by_draft = set(cell_ids), defaultdict(list)
    drafted = Assignment.objects.filter(request__status=Status.DRAFT)
    for pk, cell_id, request_id in drafted.values_list("pk", "cell", "request"):
        if cell_id in wanted:
            by_draft[request_id].append(pk)
    for request_id, ids in sorted(by_draft.items()):
        draft = locked(request_id)
        if not draft.is_draft:
            continue  # it was sent meanwhile
        if len(ids) == draft.cell_count:
            discard_draft(request=draft, actor=actor)
        else:
            remove_from_draft(request=draft, assignments=ids, actor=actor)
