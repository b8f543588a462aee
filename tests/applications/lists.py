"""An invented operator's lists, taken in by the real services."""

from applications.services.letters import make_files, write_letter
from coordination.services.drafts import draft_requests
from coordination.services.replies import record_reply
from coordination.services.sending import send_request
from stations.files.writer import cells_csv
from stations.models import Cell
from stations.services.imports import confirm_import, run_import, start_import
from tests.support.cells import cell_data
from tests.support.desk import fresh
from tests.support.people import ENGINEER, OFFICER
from tests.support.register import work_off_checks

NAME, CONTACT = cell_data().operator, "radio@operator.example"


def over(name, **changes):
    return cell_data(cell=name, **changes)


def free(name, **changes):
    return cell_data(cell=name, **{"eirp_dbm": 10, "azimuth_deg": 180} | changes)


def preview(*cells):
    imported = start_import(name="list.csv", content=cells_csv(cells), actor=ENGINEER)
    return _worked(imported)


def save(imported, **offers):
    confirm_import(imported=imported, revision=imported.revision, actor=ENGINEER, **offers)
    return _worked(imported)


def take_in(*cells, **offers):
    return save(preview(*cells), **offers)


def _worked(imported):
    run_import(imported.pk)
    work_off_checks()
    imported.refresh_from_db()
    return imported


def request_for(desk, *names):
    (request,) = draft_requests(cells=Cell.objects.filter(cell__in=names), actor=OFFICER).requests
    send_request(request=request, actor=OFFICER)
    desk.sweep()
    return fresh(request)


def answer(request, **decisions):
    ids = dict(request.assignments.values_list("name", "pk"))
    by_id = {ids[name]: decision for name, decision in decisions.items()}
    record_reply(request=request, decisions=by_id, replied_on=request.today, actor=OFFICER)


def letter_on(imported, language="en", operator=NAME):
    letter = write_letter(imported=imported, operator=operator, language=language, actor=ENGINEER)
    make_files(letter.pk)
    letter.refresh_from_db()
    return letter


def statuses():
    return dict(Cell.objects.values_list("cell", "status"))


def id_of(name):
    return Cell.objects.get(cell=name).pk
