from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from office.addresses import split_addresses, validate_addresses
from office.errors import Refused
from office.models.files import StoredFile
from office.models.revised import Revised
from office.turn import take_turn


class Office(Revised):
    """The administration that this installation serves, and the other one. A single row."""

    party = models.CharField(_("we are"), max_length=3)
    name = models.CharField(_("our administration"), max_length=200)
    postal_address = models.TextField(_("our postal address"), blank=True)
    email = models.EmailField(_("our coordination address"))
    signatory_name = models.CharField(_("signatory"), max_length=150, blank=True)
    signatory_title = models.CharField(_("signatory's position"), max_length=150, blank=True)
    logo = models.ForeignKey(StoredFile, models.PROTECT, null=True, blank=True, related_name="+")

    peer_party = models.CharField(max_length=3)
    peer_name = models.CharField(_("the other administration"), max_length=200)
    peer_postal_address = models.TextField(_("its postal address"), blank=True)
    peer_email = models.CharField(
        _("the other Party's coordination address"),
        max_length=1000,
        validators=[validate_addresses],
        help_text=_("Requests go here. Separate several addresses with commas."),
    )
    peer_senders = models.TextField(
        _("its other addresses and domains"),
        blank=True,
        help_text=_("One a line. Mail from these also counts as the other Party's."),
    )

    strict_reading = models.BooleanField(
        _("read clause 3.2 strictly"),
        default=False,
        help_text=_("The full period after a reminder then runs from the day it really went."),
    )
    use_terrain = models.BooleanField(_("use terrain in checks"), default=False)
    terrain_folder = models.CharField(_("terrain folder"), max_length=500, blank=True)
    tile_url = models.CharField(
        _("map tile server"),
        max_length=500,
        blank=True,
        help_text=_("Such as https://tiles.example/{z}/{x}/{y}.png. Empty: the built-in map."),
    )
    tile_credit = models.CharField(_("credit for the tiles"), max_length=200, blank=True)
    set_up_at = models.DateTimeField(default=timezone.now)
    read_mail_from = models.DateField(
        _("read the mailbox from"),
        null=True,
        blank=True,
        help_text=_("Mail from before this installation was set up is left alone, unless set."),
    )

    key = "office"

    class Meta:
        constraints = [models.CheckConstraint(condition=models.Q(pk=1), name="one_office")]

    def __str__(self) -> str:
        return self.name

    @classmethod
    def take_turn(cls) -> None:
        """For a step that checks across rows: other such steps wait until this transaction ends."""
        take_turn()

    @classmethod
    def if_set_up(cls) -> "Office | None":
        # There is one row at most, and `first` would take twice as long to sort it.
        return next(iter(cls.objects.all()), None)

    @classmethod
    def current(cls) -> "Office":
        office = cls.if_set_up()
        if office is None:
            raise Refused(
                "This installation is not set up. Open the link that `borderband serve` prints, "
                "or set BORDERBAND_PARTY, BORDERBAND_EMAIL and BORDERBAND_PEER_EMAIL."
            )
        return office

    @property
    def peer_addresses(self) -> list[str]:
        return split_addresses(self.peer_email)


class Heartbeat(models.Model):
    """When a piece of scheduled work last ran through, and what last went wrong with it."""

    name = models.CharField(max_length=40, primary_key=True)
    succeeded_at = models.DateTimeField(null=True)
    error = models.TextField(blank=True)

    def __str__(self) -> str:
        return self.name
