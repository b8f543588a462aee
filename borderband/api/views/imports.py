from django.shortcuts import get_object_or_404

from borderband.api.operations import Call, operation
from borderband.api.shapes import imports as shapes
from borderband.api.shapes.common import Seen
from office.access import Role
from stations.models import Import
from stations.services import imports


def _import(pk: int) -> Import:
    return get_object_or_404(Import.objects.select_related("file", "run"), pk=pk)


@operation(Role.VIEWER, query=shapes.ImportQuery, lists=shapes.ImportShape)
def index(call: Call) -> list[Import]:
    """List imports."""
    found = Import.objects.filter(**call.filters).select_related("file", "run")
    return call.page(found.defer("preview").order_by("pk"))


@operation(Role.ENGINEER, takes=shapes.NewImport, gives=shapes.ImportWithPreview, status=202)
def upload(call: Call) -> Import:
    """Upload a station file.

    It is read in the background, and no cell is saved yet. Ask for the import until its state is
    `preview`, or `unread` with problems or questions.
    """
    file, options = call.data["file"], call.data.get("answers")
    started = imports.start_import(
        name=file.name, content=file.content, actor=call.actor, options=options
    )
    return _import(started.pk)


@operation(Role.VIEWER, gives=shapes.ImportWithPreview)
def show(call: Call, id: int) -> Import:
    """An import's progress, questions and preview."""
    return _import(id)


@operation(Role.ENGINEER, takes=shapes.Rereading, gives=shapes.ImportWithPreview, status=202)
def answer(call: Call, id: int) -> Import:
    """Answer an import's questions, and have the file read again."""
    options = call.data.pop("answers")
    imports.read_again(imported=_import(id), options=options, actor=call.actor, **call.data)
    return _import(id)


@operation(Role.ENGINEER, takes=shapes.SavingWithOffers, gives=shapes.ImportWithPreview, status=202)
def save(call: Call, id: int) -> Import:
    """Save what the preview shows, all or nothing.

    This runs in the background. The state becomes `saved`, and `run` then counts the checks. If the
    register changed meanwhile, the state is `preview` again and `overtaken` is true. No cell is
    renamed or retired unless you ask for it.
    """
    imports.confirm_import(imported=_import(id), actor=call.actor, **call.data)
    return _import(id)


@operation(Role.ENGINEER, takes=Seen, gives=shapes.ImportWithPreview)
def discard(call: Call, id: int) -> Import:
    """Discard an import that has not been saved."""
    imports.discard_import(imported=_import(id), actor=call.actor, **call.data)
    return _import(id)
