"""An office in which every operation of the API has something to succeed on."""

from dataclasses import replace

from applications.services.letters import write_letter
from coordination.services.answers import acknowledge
from coordination.services.delivery import record_undelivered
from coordination.services.incoming import enter_request
from coordination.services.retraction import retract, retractable
from coordination.services.withdrawal import withdraw
from correspondence.models import OutgoingMail
from correspondence.services.filing import file_mail
from correspondence.services.outbox import waiting_for
from interference.candidates import identity_of
from interference.measurement_files import write_measurements
from interference.services.reports import send_report
from office.inputs import Upload
from stations.files.writer import cells_csv
from stations.models import Cell, CheckRun
from stations.services.confirmation import confirm_condition
from stations.services.imports import import_file, start_import
from tests.support import operators
from tests.support.cells import cell_data
from tests.support.complaints import estonian, our_complaint
from tests.support.desk import day, fresh, mail_from_them
from tests.support.mail import delivery_report
from tests.support.measurements import reading
from tests.support.people import OFFICER
from tests.support.register import accept, marginal, register, work_off_checks
from tests.support.signing import container

TODAY = day(45)
STATION_FILE = Upload("cells.csv", cells_csv([cell_data(cell="FROM-A-FILE")]))
THEIR_FILE = Upload("theirs.csv", cells_csv([estonian("EE-9")]))
MEASUREMENT_FILE = Upload("measured.csv", write_measurements([reading(300, 57.0)]))


def _entered(**values):
    file = "theirs.csv", cells_csv([replace(estonian("EE-8"), **values)])
    return enter_request(received_on=TODAY, uploads=[file], actor=OFFICER)[0]


class World:
    def __init__(self, desk):
        self._requests(desk)
        self._complaints()
        self._operators()
        self._application()
        self.imported = start_import(**vars(STATION_FILE), actor=OFFICER)
        desk.sweep()
        self.imported.refresh_from_db()
        (self.accepted,) = accept(*register(marginal(cell="H")))
        self.run = CheckRun.objects.first()
        # These two wait in the outbox, since no sweep follows.
        send_report(complaint=self.reporting, actor=OFFICER)
        with waiting_for("signature"):
            acknowledge(request=self.theirs, actor=OFFICER)
        self.waiting_mail = OutgoingMail.objects.get(thread=self.theirs.key)
        self.waiting_mail.letter_pdf = self.document.file
        self.waiting_mail.save()
        self.signed = container({"letter.pdf": self.document.file.read()})

    def _requests(self, desk):
        self.sent, self.undelivered = desk.send("A", "B"), desk.send("C")
        record_undelivered(request=self.undelivered, reason="Never came.", actor=OFFICER)
        self.entry = retractable(self.undelivered).get()
        desk.reply(desk.send("I", "J"), I="conditional", J="conditional")
        self.unconfirmed, self.confirmed = Cell.objects.filter(cell__in=["I", "J"])
        confirm_condition(cell=self.confirmed, revision=1, reason="Seen.", actor=OFFICER)
        self.corrected = desk.send("G")
        (self.overdue,) = enter_request(received_on=day(-60), named=["EE-8"], actor=OFFICER)
        slips = {each: [each.assignments.get().pk] for each in (self.corrected, self.overdue)}
        for request, ids in slips.items():
            withdraw(request=request, assignments=ids, reason="So.", actor=OFFICER)
        desk.sweep(TODAY)
        for request, ids in slips.items():
            retract(request=request, assignments=ids, reason="A slip.", actor=OFFICER)
        desk.receive(delivery_report(fresh(self.sent).reminder))
        (self.filing,) = desk.receive(mail_from_them("Re", answering=self.sent.mail))
        (self.theirs,) = enter_request(received_on=TODAY, named=["EE-9"], actor=OFFICER)
        self.modified, self.modifying = _entered(eirp_dbm=50), _entered(eirp_dbm=53)
        self.draft = desk.draft("D", "E")
        self.cell, self.their_cell = register(cell_data(cell="F"), estonian())
        self.document = self.sent.documents.first()

    def _complaints(self):
        self.case, self.reporting = our_complaint(), our_complaint()
        self.source = identity_of(self.their_cell.data)
        self.case_filing = file_mail(self.filing.mail, self.case.key)

    def _application(self):
        operators.operator("Applicant", "LVA", contact="radio@applicant.example")
        content = cells_csv([cell_data(cell="APPLIED", operator="Applicant", eirp_dbm=5)])
        self.applied = import_file(name="list.csv", content=content, actor=OFFICER)
        work_off_checks()
        self.decision = write_letter(
            imported=self.applied, operator="Applicant", language="en", actor=OFFICER
        )

    def _operators(self):
        self.pair = operators.pair()
        self.operator = operators.operator("Example LVA Z", "LVA")
        self.right = self.operator.rights.get()
        self.agreed = operators.agree(self.pair, consents=["LVA"])
        self.unagreed = operators.agree(self.pair, name="Example other", consents=[])
