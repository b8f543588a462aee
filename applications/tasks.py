from celery import shared_task

from applications.services import letters


@shared_task
def make_decision_letter(letter_id: int) -> None:
    letters.make_files(letter_id)
