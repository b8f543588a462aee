"""Files of past requests."""

from datetime import date

from coordination.past_file import PAST_FIELDS
from coordination.services.past import record_past
from office.inputs import Upload
from stations.files.writer import table_csv
from tests.support.cells import cell_data
from tests.support.desk import day
from tests.support.people import OFFICER

_COLUMNS = [field.name for field in PAST_FIELDS]


def row(number, sent_on, cell="A", **values):
    """`cell` is a name or CellData. A day is a date, or a day number of the desk."""
    own = {name: values.pop(name, "") for name in _COLUMNS}
    own |= {"request_number": number, "sent_on": sent_on}
    for name in ("sent_on", "reminded_on", "outcome_on", "extended_to"):
        own[name] = day(own[name]) if isinstance(own[name], int) else own[name]
    own = {name: str(each) if isinstance(each, date) else each for name, each in own.items()}
    data = cell_data(cell=cell, **values) if isinstance(cell, str) else cell
    return own | data.to_dict()


def past_csv(*rows):
    return table_csv(list(rows[0]), [each.values() for each in rows])


def record(*rows, **more):
    """Returns the requests, oldest first."""
    plan = record_past(file=Upload("past.csv", past_csv(*rows)), actor=OFFICER, **more)
    return [each.request for each in plan.requests]
