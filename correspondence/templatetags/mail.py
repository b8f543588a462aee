from django import template

from correspondence.services.silence import Judgement, judge_mail
from correspondence.services.threads import mail_of
from correspondence.threads import period_of

register = template.Library()
register.simple_tag(mail_of)


@register.simple_tag
def silence_on(thread: str) -> dict[str, list[Judgement]] | None:
    if (period := period_of(thread)) is None:
        return None
    judgements = judge_mail(thread, period)
    return {
        "holding": [each for each in judgements if each.holds],
        "set_aside": [each for each in judgements if each.related and not each.holds],
        "unrelated": [each for each in judgements if not each.related],
    }
