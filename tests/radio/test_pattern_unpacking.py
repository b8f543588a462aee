import zipfile

import pytest
from hypothesis import given
from hypothesis import strategies as st

from radio.patterns import PatternError, PatternLibrary, read_pattern, unpacking
from radio.patterns.unpacking import Unpacker
from tests.support.patterns import panel_loss_db, panel_msi, zipped

PLAIN = read_pattern(panel_msi("Plain", tilt_deg=4, turn_deg=10), "plain.msi")


def losses_db(angles_deg, peak_deg, width_deg):
    signed = ((angle + 180) % 360 - 180 for angle in angles_deg)
    return [round(panel_loss_db(angle - peak_deg, width_deg), 2) for angle in signed]


def atoll(separator="\t"):
    def points(*beam):
        return " ".join(f"{a} {db}" for a, db in enumerate(losses_db(range(360), *beam)))

    headings = "Name|Gain (dBi)|Pattern|Pattern Electrical Tilt (°)|Physical Antenna|FMin|FMax"
    rows = [
        f"Panel/{tilt}|17.5|2 0 0 360 {points(10, 65)} 1 0 360 {points(tilt, 7)} 0|"
        f"{tilt}|EX65|2300|2400"
        for tilt in (2, 4)
    ]
    return "\r\n".join([headings, *rows, ""]).replace("|", separator)


def pafx():
    def cut(tag, *beam):
        gains = ";".join(str(-db) for db in losses_db(range(-180, 180), *beam))
        angles = "<StartAngle>-180</StartAngle><EndAngle>179</EndAngle><Step>1</Step>"
        return f"<{tag}s><{tag}>{angles}<Gains>{gains}</Gains></{tag}></{tag}s>"

    files, listed = {}, ""
    for tilt in (2, 4):
        cuts = cut("HorizontalPattern", 10, 65) + cut("VerticalPattern", tilt, 7)
        files[f"{tilt}.pap"] = f"<AntennaPatterns>{cuts}</AntennaPatterns>"
        listed += f"""<Pattern><Name>EX65\\{tilt}</Name>
            <MeasurementFrequencyMHz>2350</MeasurementFrequencyMHz>
            <ElectricalTiltDegrees>{tilt}</ElectricalTiltDegrees>
            <BoresightGain>15.35</BoresightGain><BoresightGainUnit>dBd</BoresightGainUnit>
            <AntennaPatternsEntryName>{tilt}.pap</AntennaPatternsEntryName></Pattern>"""
    index = f"<AntennaModel><Name>EX65</Name><Patterns>{listed}</Patterns></AntennaModel>"
    return files | {"antenna.paf": index}


def faults(name, content):
    return " ".join(file.fault for file in Unpacker().unpack(name, content))


FORMS = {
    "atoll.txt": atoll().encode("cp1252"),
    "wide.txt": atoll().encode("utf-16"),
    "titled.txt": f"Antennas\n\n{atoll()}  \n".encode(),
    "commas.csv": atoll(",").encode(),
    "semicolons.csv": atoll(";").replace(".", ",").encode("utf-8-sig"),
    "planet.pafx": zipped(pafx()),
    "nested.ZIP": zipped({"a/model.zip": zipped({"planet.pafx": zipped(pafx())})}),
}


@pytest.mark.parametrize("name", FORMS)
def test_each_format_gives_the_cuts_of_the_same_msi_file(tmp_path, name):
    (tmp_path / name).write_bytes(FORMS[name])
    library = PatternLibrary.from_folder(tmp_path)
    pattern = library.choose("EX65", frequency_mhz=2320, electrical_tilt_deg=4)
    assert (pattern.digest, pattern.gain_dbi, pattern.frequency_mhz) == (PLAIN.digest, 17.5, 2350)


def test_an_atoll_antenna_is_found_by_its_own_name(tmp_path):
    (tmp_path / "antennas.txt").write_text(atoll(), encoding="utf-8")
    assert PatternLibrary.from_folder(tmp_path).find("Panel/4").digest == PLAIN.digest


def changed_pafx(member, old, new):
    files = pafx()
    return zipped(files | {member: files[member].replace(old, new, 1)})


@pytest.mark.parametrize(
    ("name", "content", "fault"),
    [
        ("a.txt", atoll()[:-900].encode(), "'Panel/4': the vertical cut of its Pattern is missing"),
        ("a.txt", atoll().replace("2 0 0 360", "4 0 0 360").encode(), "does not start with 2"),
        ("a.txt", atoll().replace("2 0 0 360", "2 x").encode(), "holds more than numbers"),
        ("a.pafx", changed_pafx("2.pap", "179<", "180<"), "360 gains of its HorizontalPattern"),
        ("a.pafx", changed_pafx("2.pap", "</Gains>", ""), "a.pafx, 2.pap: it is not sound XML"),
        ("a.pafx", changed_pafx("2.pap", "<A", "<!DOCTYPE a><A"), "has a document type"),
        ("a.pafx", changed_pafx("antenna.paf", "2.pap", "3.pap"), "'3.pap', but lacks it"),
        ("a.pafx", zipped({"a.msi": b"x"}), "not a Planet .pafx"),
        ("a.zip", zipped({"a.msi": b"x"})[:-9], "a.zip cannot be opened as a ZIP"),
        ("a.zip", zipped({"a.msi": b"x"}, zipfile.ZIP_BZIP2), "packed in a rare way"),
        ("a.zip", zipped({"b.zip": FORMS["nested.ZIP"]}), "inside too many other archives"),
        ("a.rar", b"Rar!", "a.rar is a RAR archive"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_cannot_be_unpacked_is_named(name, content, fault):
    assert fault in faults(name, content)


def test_namesakes_in_a_zip_keep_their_folders_and_hidden_files_are_passed_over():
    names = ["x/1/a.msi", "x\\2\\A.msi", "x/1/b.msi", "x/", "__MACOSX/._b.msi"]
    files = Unpacker().unpack("a.zip", zipped(dict.fromkeys(names, b"x")))
    assert [file.name for file in files] == ["x/1/a.msi", "x/2/A.msi", "b.msi"]


@pytest.mark.parametrize(("limit", "most"), [("MOST_FILES", 3), ("MOST_BYTES", 3999)])
def test_all_the_archives_of_an_upload_share_its_limits(monkeypatch, limit, most):
    monkeypatch.setattr(unpacking, limit, most)
    unpacker, content = Unpacker(), zipped({"a": bytes(1000), "b": bytes(1000)})
    assert len(unpacker.unpack("first.zip", content)) == 2
    with pytest.raises(PatternError, match=r"With second\.zip, there are over"):
        unpacker.unpack("second.zip", content)


@given(st.sampled_from(list(FORMS)), st.floats(0, 1), st.binary(min_size=1, max_size=4))
def test_a_damaged_archive_or_table_gives_whole_patterns_or_a_clear_error(name, share, damage):
    content = FORMS[name]
    at = int(share * len(content))
    try:
        files = Unpacker().unpack(name, content[:at] + damage + content[at + len(damage) :])
        read = [read_pattern(file.content, file.name) for file in files if not file.fault]
    except PatternError:
        return
    assert all(len(pattern.vertical.angles_deg) >= 359 for pattern in read)
