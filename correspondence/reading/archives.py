"""The files inside an attachment: a ZIP or a signed container."""

import zipfile
from collections.abc import Iterator
from io import BytesIO

# Latvian and Estonian signed documents are ZIPs too. So are workbooks, which stay whole.
_ZIPS = (".zip", ".asice", ".asics", ".sce", ".bdoc", ".edoc")
_NOT_CONTENT = ("META-INF/", "__MACOSX/")
_CLOSED = (".7z", ".rar", ".tar", ".gz", ".tgz", ".ddoc")
_ENCRYPTED = (".cdoc", ".cdoc2", ".p7m", ".pgp", ".gpg", "encrypted.asc")


class CannotUnpack(Exception):
    """The message says why, and follows the file's name."""


def members(name: str, content: bytes, room_bytes: int) -> Iterator[tuple[str, bytes]]:
    """Nothing for a file that is no archive."""
    if name.lower().endswith(_ZIPS):
        yield from _zip_members(content, room_bytes)
    elif name.lower().endswith(_CLOSED):
        raise CannotUnpack("this format is not opened here")
    elif name.lower().endswith(_ENCRYPTED):
        raise CannotUnpack("it is encrypted, or signed in a form that is not opened here")
    elif name.lower().endswith((".msg", "winmail.dat")):  # a sound one is read as a mail
        raise CannotUnpack("it is damaged")


def _zip_members(content: bytes, room_bytes: int) -> Iterator[tuple[str, bytes]]:
    try:
        with zipfile.ZipFile(BytesIO(content)) as archive:
            for entry in archive.infolist():
                path = entry.filename
                if path.endswith("/") or path == "mimetype" or path.startswith(_NOT_CONTENT):
                    continue
                member = zip_member(archive, entry, room_bytes)
                room_bytes -= len(member)
                yield path.replace("\\", "/").rpartition("/")[2], member
    except CannotUnpack:
        raise
    except Exception as error:  # zipfile has no one error for a damaged archive
        raise CannotUnpack("it is damaged") from error


def zip_member(archive: zipfile.ZipFile, entry: zipfile.ZipInfo, room_bytes: int) -> bytes:
    if entry.flag_bits & 1:
        raise CannotUnpack("it needs a password")
    # zipfile puts no bound on what the other methods inflate to.
    if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise CannotUnpack("its compression is not opened here")
    if entry.file_size > room_bytes:
        raise CannotUnpack("it is too large")
    with archive.open(entry) as member:
        return member.read(entry.file_size + 1)
