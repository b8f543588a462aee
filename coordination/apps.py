from importlib import import_module

from django.apps import AppConfig


class CoordinationConfig(AppConfig):
    name = "coordination"

    def ready(self) -> None:
        from coordination.models import Request
        from coordination.services import arrivals, deeming, delivery, recognition
        from coordination.services.drafted import take_out_of_drafts
        from coordination.services.standing import asked_for, requests_holding
        from correspondence import threads
        from stations.services import statuses

        import_module("coordination.tasks")  # the services queue them by name
        statuses.register_requests(
            statuses.Requests(asked_for, requests_holding, take_out_of_drafts)
        )
        kind = threads.ThreadKind(
            find=lambda pk: Request.objects.get(pk=pk),
            mail_changed=delivery.mail_changed,
            check_sent_by_hand=delivery.check_sent_by_hand,
            resting_on_silence=delivery.resting_on_silence,
            period=deeming.period_of,
            names=deeming.names_of,
            match=recognition.match,
            open=recognition.open_from,
            by_reference=recognition.by_reference,
            mail_arrived=arrivals.mail_arrived,
            review_url=arrivals.review_url,
        )
        threads.register("request", kind)
