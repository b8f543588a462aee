"""Whose address a mail comes from."""

import re
from collections.abc import Iterable

from correspondence.models import IncomingMail
from office.addresses import split_addresses
from office.models import Office


def is_listed(address: str, office: Office) -> bool:
    """Whether the address is listed for the other Party, by itself or by its domain."""
    entries = [*office.peer_addresses, *split_addresses(office.peer_senders)]
    return any(_covers(entry.lower(), address.lower()) for entry in entries)


def may_be_theirs(address: str, office: Office) -> bool:
    """Whether the address is listed, or is at a domain that we write to.

    Mail from such an address is enough to put the other Party's silence in doubt.
    """
    domains = {_domain(each) for each in office.peer_addresses} - {_domain(office.email)}
    return is_listed(address, office) or any(_covers(each, address.lower()) for each in domains)


def is_from_them(mail: IncomingMail, office: Office) -> bool:
    """By From, Sender or Reply-To: a hosted record system writes from an address of its own."""
    authors = [mail.sender, *mail.addresses]
    return mail.listed_sender or any(may_be_theirs(each, office) for each in authors)


def names_them(text: str, office: Office, written_to: Iterable[str] = ()) -> bool:
    """It has their name, or an address or a link of theirs or of somebody that we wrote to."""
    written = [each.lower() for each in (*office.peer_addresses, *written_to)]
    listed = [each.lower().lstrip("*@.") for each in split_addresses(office.peer_senders)]
    domains = {_domain(each) for each in written} - {_domain(office.email)}
    names = filter(None, {*written, *listed, *domains, " ".join(office.peer_name.lower().split())})
    pattern = rf"(?<![\w-])(?:{'|'.join(map(re.escape, names))})(?![\w-])"
    return bool(re.search(pattern, " ".join(text.lower().split())))


def is_at_our_domain(address: str, office: Office) -> bool:
    return _covers(_domain(office.email), address.lower())


def _covers(entry: str, address: str) -> bool:
    entry = entry.lstrip("*@.")
    if "@" in entry:
        return entry == address
    return "@" in address and f".{_domain(address)}".endswith(f".{entry}")


def _domain(address: str) -> str:
    return address.rpartition("@")[2].lower()
