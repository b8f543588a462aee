"""Keeping mail with our own operators apart from mail with the other Party.

An operator cannot answer a request (3.2). So its reply to a letter of ours, or that letter's
bounce, is filed under that letter and holds no deeming. Mail from the other Party is never filed
under such a letter, where it would hold nothing.
"""

from correspondence.models import IncomingMail, OutgoingMail
from correspondence.senders import is_at_our_domain, is_from_them, may_be_theirs, names_them
from correspondence.threads import kind_of
from office.models import Office, User

OPERATOR_KIND = "decision"
OPERATOR_THREADS = f"{OPERATOR_KIND}:"  # how their keys start


def kept_apart(mail: IncomingMail, threads: list[str]) -> list[str]:
    """The threads under which to file a mail, given those that it names."""
    office = Office.current()
    named = [each for each in threads if each.startswith(OPERATOR_THREADS)]
    others = [each for each in threads if each not in named]
    if is_from_them(mail, office):
        return others
    if not (latest := _latest_letter_to_its_author(mail, office, named)):
        # Whoever else wrote it may be passing on the other Party's answer.
        return others if names_them(f"{mail.subject} {mail.text}", office) else threads
    with_no_clock = [each for each in others if not ((kind := kind_of(each)) and kind.period)]
    return [*named, *with_no_clock] or [latest]


def _latest_letter_to_its_author(mail: IncomingMail, office: Office, named: list[str]) -> str:
    """The thread of our last letter to the operator who wrote, or whom a delivery report names.

    A letter that the mail names may also be answered by a colleague at its addressee's domain.
    """
    is_report = mail.kind in IncomingMail.REPORTS
    authors = {each.lower() for each in (mail.reported_addresses if is_report else [mail.sender])}
    if not authors or (is_report and names_them(mail.text, office)):
        return ""
    # A colleague's address may stand in an operator's contact, and colleagues forward replies.
    staff = {each.lower() for each in (office.email, *User.objects.values_list("email", flat=True))}
    if authors & staff or any(may_be_theirs(each, office) for each in authors):
        return ""
    letters = OutgoingMail.objects.filter(thread__startswith=OPERATOR_THREADS).order_by("-pk")
    for thread, recipients in letters.values_list("thread", "recipients"):
        if authors <= {each.lower() for each in recipients}:
            return thread
        domains = {each.lower().rpartition("@")[2] for each in recipients}
        is_colleague = mail.sender.lower().rpartition("@")[2] in domains
        if thread in named and is_colleague and not is_at_our_domain(mail.sender, office):
            return thread
    return ""
