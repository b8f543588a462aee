from importlib import import_module

from django.apps import AppConfig


class ApplicationsConfig(AppConfig):
    name = "applications"

    def ready(self) -> None:
        from applications.models import DecisionLetter
        from applications.services import mail
        from correspondence.services.operators_mail import OPERATOR_KIND
        from correspondence.threads import ThreadKind, register

        import_module("applications.tasks")  # writing a letter queues one by name
        register(
            OPERATOR_KIND,
            ThreadKind(
                find=lambda pk: DecisionLetter.objects.defer("facts").get(pk=pk),
                mail_changed=mail.mail_changed,
                match=mail.match,
                mail_arrived=mail.mail_arrived,
                by_reference=mail.by_reference,
            ),
        )
