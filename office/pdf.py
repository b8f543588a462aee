"""Letters as PDF/A, on the office's letterhead. Their templates extend `pdf/letter.html`."""

import base64
from collections.abc import Sequence
from typing import Any

from django.conf import settings
from django.template.loader import render_to_string

from office.fonts import printable
from office.models import Office, StoredFile


def data_url(content: bytes, content_type: str) -> str:
    """The only way into a PDF for a picture."""
    if content_type == "image/svg+xml":
        content = printable(content.decode()).encode()
    return f"data:{content_type};base64,{base64.b64encode(content).decode()}"


def render_pdf(
    template: str, context: dict[str, Any], *, embedded: Sequence[StoredFile] = ()
) -> bytes:
    # Imported here: it takes a second, and needs Pango, which the rest of the app does not.
    import weasyprint

    office = Office.current()
    logo = data_url(office.logo.read(), office.logo.content_type) if office.logo else ""
    values = {"office": office, "logo": logo, "demo": settings.DEMO, **context}
    html = printable(render_to_string(template, values))
    # The default fetcher would read local files and other hosts.
    fetcher = weasyprint.URLFetcher(allowed_protocols={"data"})
    content: bytes = weasyprint.HTML(string=html, url_fetcher=fetcher).write_pdf(
        stylesheets=[weasyprint.CSS(string=render_to_string("pdf/letter.css"))],
        pdf_variant="pdf/a-3b",
        attachments=[
            weasyprint.Attachment(string=file.read(), name=file.name, relationship="Data")
            for file in embedded
        ],
    )
    return content
