"""Reading a signed file: an ASiC-E container (.asice, .edoc) or a signed PDF.

Nothing here validates a signature, a certificate or a time stamp.
"""

import base64
import hashlib
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from io import BytesIO
from typing import Any

from django.utils.translation import gettext as _

from correspondence.reading.archives import CannotUnpack, zip_member
from office.errors import Refused

CONTAINERS = (".asice", ".edoc", ".bdoc", ".sce")
CONTAINER_TYPE = "application/vnd.etsi.asic-e+zip"
_MOST_UNPACKED_BYTES = 100 * 2**20
# A XAdES signature lists the digests of its files itself. A CAdES one has a manifest for them.
_SIGNATURE = re.compile(r"META-INF/[^/]*signature[^/]*\.(xml|p7s)", re.IGNORECASE)
_DIGESTS = ("sha256", "sha384", "sha512", "sha224", "sha3_256", "sha3_384", "sha3_512")


class Container:
    def __init__(self, content: bytes) -> None:
        self.files: list[tuple[str, bytes]] = []
        self.has_signature = False
        self._listed = b""
        room_bytes = _MOST_UNPACKED_BYTES
        with _reading(), zipfile.ZipFile(BytesIO(content)) as archive:
            for entry in archive.infolist():
                member = zip_member(archive, entry, room_bytes)
                room_bytes -= len(member)
                if entry.filename.startswith("META-INF/"):
                    self.has_signature |= bool(_SIGNATURE.fullmatch(entry.filename))
                    # A long digest may be broken over lines.
                    self._listed += re.sub(rb"\s|&#(13|x[dD]);", b"", member)
                elif entry.filename != "mimetype" and not entry.filename.endswith("/"):
                    self.files.append((entry.filename, member))

    def signs(self, content: bytes) -> bool:
        """Whether there is a signature, and it lists the digest of this file."""
        digests = (base64.b64encode(hashlib.new(name, content).digest()) for name in _DIGESTS)
        return self.has_signature and any(digest in self._listed for digest in digests)


class Pdf:
    def __init__(self, content: bytes) -> None:
        import pypdf  # only signing needs it, and it is slow to import

        with _reading():
            self._reader = pypdf.PdfReader(BytesIO(content))

    @property
    def has_signature(self) -> bool:
        with _reading():
            fields = (self._reader.get_fields() or {}).values()
            values = (each["/V"] for each in fields if each.get("/FT") == "/Sig" and "/V" in each)
            return any("/ByteRange" in each.get_object() for each in values)

    def reads_as(self, original: "Pdf") -> bool:
        """Whether it has the same pages, and no comment or embedded file has been added."""
        ours, theirs = original._reader, self._reader
        with _reading():
            return (
                len(theirs.pages) == len(ours.pages)
                and all(map(_is_same_page, theirs.pages, ours.pages))
                and _embedded_in(theirs) <= _embedded_in(ours)
            )


def _is_same_page(page: Any, original: Any) -> bool:
    # A visible signature is a widget. Any other annotation could write over the letter.
    annotations = page["/Annots"] if "/Annots" in page else []  # noqa: SIM401
    if any(each.get_object().get("/Subtype") not in ("/Widget", "/Link") for each in annotations):
        return False
    # Some programs write a page anew when they sign. Its text must then be the same.
    if page.get_contents().get_data() == original.get_contents().get_data():
        return True
    return bool(page.extract_text().split() == original.extract_text().split())


def _embedded_in(reader: Any) -> set[bytes]:
    return {content for contents in reader.attachments.values() for content in contents}


@contextmanager
def _reading() -> Iterator[None]:
    try:
        yield
    except Exception as error:  # neither zipfile nor pypdf has one error for a damaged file
        why = str(error) if isinstance(error, CannotUnpack) else _("it is damaged or encrypted")
        raise Refused(_("This file cannot be read: %s.") % why, field="file") from error
