"""Writes sign-ins and changes to an account into the account's history or into the log."""

import logging
from typing import Any

from allauth.account.adapter import get_adapter
from allauth.mfa import signals
from allauth.mfa.models import Authenticator
from django.contrib.auth.signals import user_logged_in, user_login_failed
from django.dispatch import receiver
from django.http import HttpRequest

from office.access import Actor
from office.models import User
from office.services.history import record

logger = logging.getLogger(__name__)

_TEXTS = {
    (signals.authenticator_added, "totp"): "Two-factor sign-in switched on.",
    (signals.authenticator_removed, "totp"): "Two-factor sign-in switched off.",
    (signals.authenticator_reset, "recovery_codes"): "New recovery codes made.",
}


@receiver([signal for signal, _ in _TEXTS])
def _two_factor_changed(signal: Any, user: User, authenticator: Authenticator, **_: Any) -> None:
    if text := _TEXTS.get((signal, authenticator.type)):
        record(subject=user.key, action="two_factor", text=text, actor=Actor.of(user))


@receiver(user_logged_in)
def _signed_in(user: User, **_: Any) -> None:
    logger.info("%s signed in.", user.email)


@receiver([user_login_failed, signals.authentication_failed])
def _sign_in_failed(request: HttpRequest | None = None, **_: Any) -> None:
    # Not the address that was typed: people put their password there by mistake.
    if request:
        logger.warning("A sign-in from %s failed.", get_adapter().get_client_ip(request))
