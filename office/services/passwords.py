"""The links by which a user chooses a password. Each works once, and for three days."""

from allauth.account.forms import default_token_generator
from allauth.account.utils import user_pk_to_url_str
from django.conf import settings
from django.core.mail import EmailMessage
from django.template.loader import render_to_string
from django.urls import reverse
from django.utils.translation import gettext as _

from office.models import Office, User


def password_link(user: User) -> str:
    # From our own setting, never from the Host header of whoever asked for it.
    parts = [user_pk_to_url_str(user), default_token_generator.make_token(user)]
    return f"{settings.SITE_URL}{reverse('account_reset_password_from_key', args=parts)}"


def mail_password_link(user: User, *, invited_by: str = "") -> bool:
    """False if no mail server took it."""
    if not settings.EMAIL_URL:
        return False
    context = {
        "account": user,
        "office": Office.current(),
        "invited_by": invited_by,
        "link": password_link(user),
    }
    mail = EmailMessage(
        subject=_("Your Borderband account") if invited_by else _("A new Borderband password"),
        body=render_to_string("office/password_mail.txt", context),
        to=[user.email],
        headers={"Auto-Submitted": "auto-generated"},
    )
    return bool(mail.send())
