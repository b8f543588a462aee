"""The first start: who we are, and the first administrator."""

from django.conf import settings
from django.core.exceptions import ImproperlyConfigured, ValidationError
from django.db import connection, transaction
from django.urls import reverse
from django.utils.crypto import constant_time_compare, salted_hmac
from django.utils.translation import gettext as _

from arrangements.loading import shipped
from office.access import COMMAND_LINE, Actor
from office.addresses import split_addresses
from office.errors import Refused
from office.models import Office, Role, User
from office.services.history import record
from office.turn import take_turn

VARIABLES = {"email": "BORDERBAND_EMAIL", "peer_email": "BORDERBAND_PEER_EMAIL"}


def setup_link() -> str | None:
    """The link to the first-start page. It stops working once a user exists."""
    if User.objects.exists():
        return None
    return f"{settings.SITE_URL}{reverse('office:setup', args=[_token()])}"


def opens_setup(token: str) -> bool:
    return constant_time_compare(token, _token()) and not User.objects.exists()


def _token() -> str:
    return salted_hmac("first start", "", algorithm="sha256").hexdigest()[:32]


def from_environment() -> dict[str, str]:
    """The office's fields that the environment fixes."""
    given = {
        "party": settings.PARTY,
        "email": settings.OUR_EMAIL,
        "peer_email": settings.PEER_EMAIL,
    }
    return {name: value for name, value in given.items() if value}


def adopt_environment() -> None:
    """Set up, or bring up to date, an installation whose details are in the environment."""
    given = from_environment()
    if not given or Office._meta.db_table not in connection.introspection.table_names():
        return
    parties = shipped().parties
    if "party" in given and given["party"] not in parties:
        raise ImproperlyConfigured(f"BORDERBAND_PARTY must be {' or '.join(parties)}.")
    for name in given.keys() & VARIABLES.keys():
        try:
            Office._meta.get_field(name).clean(given[name], None)  # type: ignore[union-attr]
        except ValidationError as error:
            raise ImproperlyConfigured(f"{VARIABLES[name]}: {error.messages[0]}") from None
    if given.get("email", "").lower() in split_addresses(given.get("peer_email", "").lower()):
        raise ImproperlyConfigured("BORDERBAND_PEER_EMAIL holds our own address, BORDERBAND_EMAIL.")
    with transaction.atomic():
        take_turn()
        office = Office.objects.first()
        if office:
            _follow(office, given)
        elif len(given) == 3:
            open_office(**given, actor=COMMAND_LINE)


def _follow(office: Office, given: dict[str, str]) -> None:
    if given.get("party", office.party) != office.party:
        raise ImproperlyConfigured(
            f"BORDERBAND_PARTY is {given['party']}, but this installation's records are "
            f"{office.party}'s. Give the other Party its own BORDERBAND_HOME and database."
        )
    before = {name: getattr(office, name) for name in given}
    if before != given:
        Office.objects.update(**given, revision=office.revision + 1)
        text = "Addresses taken from the environment."
        record(
            subject=office.key,
            action="changed",
            text=text,
            actor=COMMAND_LINE,
            before=before,
            after=given,
        )


@transaction.atomic
def open_office(*, party: str, email: str, peer_email: str, actor: Actor) -> Office:
    parties = shipped().parties
    (peer,) = parties.keys() - {party}
    office = Office.objects.create(
        pk=1,
        party=party,
        name=parties[party].administration,
        email=email,
        peer_party=peer,
        peer_name=parties[peer].administration,
        peer_email=peer_email,
    )
    record(subject=office.key, action="set_up", text=f"Set up for {office.name}.", actor=actor)
    return office


@transaction.atomic
def set_up(
    *, email: str, name: str, password: str, party: str, our_email: str, peer_email: str
) -> User:
    """Create the first administrator, and the office unless the environment has."""
    actor = Actor(email, Role.ADMINISTRATOR)
    take_turn()
    if not Office.objects.first():
        open_office(party=party, email=our_email, peer_email=peer_email, actor=actor)
    if User.objects.exists():
        raise Refused(_("This installation is already set up."))
    user = User(email=email.lower(), name=name, role=Role.ADMINISTRATOR)
    user.set_password(password)
    user.save()
    record(subject=user.key, action="added", text="First administrator.", actor=actor)
    return user
