from io import BytesIO

from PIL import Image
from pypdf import PdfReader

from office.pdf import data_url, render_pdf
from office.services.files import store
from stations.files.writer import cells_csv
from tests.support.cells import cell_data
from tests.support.cli import borderband
from tests.support.people import OURS, THEIRS


def test_a_pdf_takes_a_picture_as_data_but_reads_no_file_of_the_server(office, tmp_path):
    Image.new("RGB", (4, 4), "red").save(picture := tmp_path / "picture.png")

    def pictures(source):
        content = render_pdf("pdf/letter.html", {"logo": source})
        return len(PdfReader(BytesIO(content)).pages[0].images)

    assert pictures(data_url(picture.read_bytes(), "image/png")) == 1
    assert pictures(picture.as_uri()) == 0


def test_a_logo_and_a_character_that_the_font_lacks_keep_the_pdf_within_pdf_a(office, caplog):
    Image.new("RGBA", (4, 4), "red").save(picture := BytesIO(), "PNG")
    office.logo = store(name="logo.png", content=picture.getvalue())
    office.name = "Amet 東 šõ"
    office.save()
    page = PdfReader(BytesIO(render_pdf("pdf/letter.html", {}))).pages[0]
    assert "Amet [U+6771] šõ" in page.extract_text() and ".notdef" not in caplog.text
    assert [each.indirect_reference["/Interpolate"].value for each in page.images] == [False]


def test_with_no_font_a_sweep_names_the_cause_and_does_not_crash(tmp_path):
    (tmp_path / "fonts.conf").write_text("<fontconfig></fontconfig>")
    (tmp_path / "cells.csv").write_bytes(cells_csv([cell_data()]))
    settings = {"BORDERBAND_HOME": tmp_path, "FONTCONFIG_FILE": tmp_path / "fonts.conf"}
    settings |= {"BORDERBAND_PARTY": "LVA", "BORDERBAND_EMAIL": OURS}
    settings |= {"BORDERBAND_PEER_EMAIL": THEIRS}
    borderband("migrate", **settings)
    borderband("request", tmp_path / "cells.csv", "--send", **settings)
    swept = borderband("sweep", **settings)
    assert swept.returncode == 1 and "fonts-dejavu-core" in swept.stderr.splitlines()[-1]
