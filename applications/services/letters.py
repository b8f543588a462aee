"""Writing a decision letter, making its files, and sending it while it is still true."""

import re

from celery import signature
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from applications.documents import letter_pdf, letter_xlsx, particulars, wording_of
from applications.facts import digest_of, rows_of
from applications.models import DecisionLetter, Language
from applications.progress import Application, application_of
from applications.remedies import add_fixes
from applications.services.prompts import clear_prompt
from correspondence.compose import one_line
from correspondence.models import OutgoingMail
from correspondence.proof import Letter, require_shown
from correspondence.senders import may_be_theirs
from correspondence.services.alerts import alert_staff
from correspondence.services.outbox import cancel, queue_mail
from correspondence.services.pdfs import make_pdf
from office.access import SWEEP, Actor, Role
from office.errors import Refused
from office.jobs import enqueue, unclaimed
from office.models import Office
from office.services.files import store
from office.services.history import record
from office.services.references import next_reference
from operators.services.spellings import operators_by_name
from stations.files.writer import XLSX_TYPE
from stations.models import CheckedContext, Import, Verdict
from stations.models.imports import ImportState
from stations.services.staleness import notice_changes

SERIES = "DL"  # a letter's reference is such as DL-2027-0001
_ADDRESS = re.compile(r"[\w.+'-]+@[\w-]+(?:\.[\w-]+)+")


def write_letter(*, imported: Import, operator: str, language: str, actor: Actor) -> DecisionLetter:
    """Fixes what the letter says. Its files are made in the background, and nothing is sent."""
    actor.require(Role.ENGINEER)
    if language not in Language.values:
        raise Refused(_("Choose English, Latvian or Estonian."), field="language")
    notice_changes()
    with transaction.atomic():
        CheckedContext.lock()  # so that no cell changes, and the import is not undone, meanwhile
        imported.refresh_from_db(fields=["state"])
        if imported.state != ImportState.SAVED:
            raise Refused(_("Only a saved import can have a decision letter."))
        if (application := application_of(imported, operator)) is None:
            text = _("This import has no cell of ours with the operator “%s”.")
            raise Refused(text % operator, field="operator")
        if application.cells.filter(verdict=Verdict.PENDING, retired_on=None).exists():
            raise Refused(_("Some cells are still being checked. Try again when that is done."))
        return _written(application, language, actor)


def _written(application: Application, language: str, actor: Actor) -> DecisionLetter:
    imported, office, rows = application.imported, Office.current(), rows_of(application)
    stated = {"operator": application.name, "language": language, "digest": digest_of(rows)}
    today = imported.decision_letters.filter(written_at__date=timezone.localdate())
    if same := today.filter(**stated).first():  # such as after a double click
        return same
    facts = {
        "office": office.name,
        "neighbour": office.peer_party,
        "file": imported.file.name,
        "uploaded_on": timezone.localdate(imported.uploaded_at).isoformat(),
        "rows": rows,
    }
    letter = imported.decision_letters.create(
        reference=next_reference(SERIES), facts=facts, **stated
    )
    log(letter, "letter_written", f"Decision letter {letter} written.", actor)
    enqueue(signature("applications.tasks.make_decision_letter"), letter.pk)
    return letter


def log(letter: DecisionLetter, action: str, text: str, actor: Actor) -> None:
    for subject in (letter.key, Import(pk=letter.imported_id).key):
        record(subject=subject, action=action, text=text, actor=actor)


def due_letters() -> list[int]:
    return list(DecisionLetter.objects.filter(unclaimed(), file=None).values_list("pk", flat=True))


def make_files(letter_id: int) -> None:
    letter = DecisionLetter.objects.get(pk=letter_id)

    def render() -> bytes:
        add_fixes(letter.facts["rows"])
        workbook = store(name=f"{letter}.xlsx", content=letter_xlsx(letter), content_type=XLSX_TYPE)
        content = letter_pdf(letter)
        DecisionLetter.objects.filter(pk=letter_id, file=None).update(workbook=workbook)
        return content

    make_pdf(letter, name=f"{letter}.pdf", render=render, mail=None, matter=letter)


def is_outdated(letter: DecisionLetter) -> bool:
    """Whether a letter that was written now would say something else about a cell."""
    notice_changes()
    application = application_of(letter.imported, letter.operator)
    return application is None or digest_of(rows_of(application)) != letter.digest


def mail_for(letter: DecisionLetter) -> Letter:
    """The mail that would carry the letter, to every address in the operator's contact."""
    office, words = Office.current(), wording_of(letter)
    operator = operators_by_name(office.party).get(letter.operator.casefold())
    text = words.group("mail", **particulars(letter))
    return Letter(
        sender=office.email,
        recipients=list(dict.fromkeys(_ADDRESS.findall(operator.contact if operator else ""))),
        subject=one_line(text["subject"]),
        body=text["body"],
        # Neither file can be shown as text, so their digests stand for them in the proof.
        facts={file.name: file.sha256 for file in (letter.file, letter.workbook) if file},
    )


def obstacle_to_sending(letter: DecisionLetter, mail: Letter) -> str:
    if letter.went_out:
        return _("%s has already been sent.") % letter
    if is_outdated(letter):
        return _("A cell has changed since this letter was written. Write a new letter.")
    if letter.file is None:
        return _("The letter's files are still being made.")
    return obstacle_to_address(mail)


def obstacle_to_address(mail: Letter) -> str:
    if not mail.recipients:
        return _("Record this operator under Operators, with an e-mail address in its contact.")
    if theirs := [each for each in mail.recipients if may_be_theirs(each, Office.current())]:
        return _("%s is the other Party's address. Correct the operator's contact.") % theirs[0]
    return ""


@transaction.atomic
def send_letter(*, letter: DecisionLetter, actor: Actor, fingerprint: str | None = None) -> None:
    """A letter goes once. It can go again if its mail was refused or has bounced."""
    actor.require(Role.OFFICER)
    CheckedContext.lock()
    letter.refresh_from_db()
    mail = mail_for(letter)
    if obstacle := obstacle_to_sending(letter, mail):
        raise Refused(obstacle)
    require_shown([mail], fingerprint)
    letter.mail = queue_mail(
        thread=letter.key,
        step=f"letter:{letter.mail_id or 0}",
        subject=mail.subject,
        body=mail.body,
        recipients=mail.recipients,
        attachments=[file for file in (letter.file, letter.workbook) if file],
    )
    letter.save(update_fields=["mail"])
    text = f"Decision letter {letter} put in the outbox for {', '.join(mail.recipients)}."
    log(letter, "letter_queued", text, actor)
    clear_prompt(letter.imported_id, letter.operator)


def stop_outdated_letters() -> None:
    """A letter that waits for the mail server must not go once it is no longer true."""
    for letter in DecisionLetter.objects.filter(mail__state__in=OutgoingMail.UNSENT).defer("facts"):
        with transaction.atomic():
            if letter.mail and is_outdated(letter) and cancel(letter.mail):
                title = f"Decision letter {letter} was not sent"
                text = "A cell changed while the mail waited. Write a new letter."
                log(letter, "letter_stopped", f"{title}. {text}", SWEEP)
                url = letter.get_absolute_url()
                alert_staff(key=f"mail:{letter.mail_id}:outdated", title=title, text=text, url=url)
