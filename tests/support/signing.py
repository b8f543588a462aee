"""Files in the shape that signing programs give them. Their signatures are invented."""

import base64
import hashlib
from io import BytesIO
from zipfile import ZipFile

from pypdf import PdfWriter
from pypdf.generic import (
    ArrayObject,
    ByteStringObject,
    DictionaryObject,
    NameObject,
    NumberObject,
    TextStringObject,
)

from office.inputs import Upload


def container(files, name="letter.asice", *, signs=None, digest="sha256"):
    """`signs` are the contents whose digests the signature lists: by default, all."""
    values = [
        base64.encodebytes(hashlib.new(digest, content).digest()).decode()
        for content in (files.values() if signs is None else signs)
    ]
    buffer = BytesIO()
    with ZipFile(buffer, "w") as archive:
        archive.writestr("mimetype", "application/vnd.etsi.asic-e+zip")
        for path, content in files.items():
            archive.writestr(path, content)
        if values:
            listed = "".join(f"<ds:DigestValue>{each}</ds:DigestValue>" for each in values)
            archive.writestr("META-INF/signatures0.xml", f"<ds:Signature>{listed}</ds:Signature>")
    return Upload(name, buffer.getvalue())


def _dictionary(**values):
    return DictionaryObject({NameObject(f"/{key}"): value for key, value in values.items()})


def signed_pdf(content, *, incremental=True, change=lambda writer: None):
    source = BytesIO(content)
    writer = PdfWriter(source, incremental=True) if incremental else PdfWriter(clone_from=source)
    signature = _dictionary(
        ByteRange=ArrayObject(map(NumberObject, (0, 1, 2, 3))), Contents=ByteStringObject(b"\0")
    )
    field = _dictionary(
        FT=NameObject("/Sig"),
        Subtype=NameObject("/Widget"),
        T=TextStringObject("Signature1"),
        V=writer._add_object(signature),
        Rect=ArrayObject(map(NumberObject, (0, 0, 0, 0))),
    )
    fields = ArrayObject([writer.add_annotation(0, field).indirect_reference])
    writer.root_object[NameObject("/AcroForm")] = _dictionary(Fields=fields)
    change(writer)
    buffer = BytesIO()
    writer.write(buffer)
    return Upload("letter-signed.pdf", buffer.getvalue())
