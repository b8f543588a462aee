import re
from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

from radio.patterns import PatternError, PatternLibrary, read_pattern
from tests.support.paths import reference
from tests.support.patterns import lobed_msi, msi, panel_loss_db, panel_msi, sector_msi

TEXT = sector_msi().decode()
PLAIN = read_pattern(sector_msi(), "example.msi")
SAMPLES = {
    "80010465_0791_x_co.msi": 5.25,
    "AMB4520R8v06_1845_M45_04T_y1.msi": 19.02,
    "AMB4520R8v06_1845_M45_04T_y2.msi": 19.09,
    "B800A065-18-4E.pln": 15.75,
    "LTE-L_1960MHz_P1.txt": 3.43,
    "SV460-SF2SNM_0920_00T.msi": 17.15,
    "anonymous.msi": 9.84,
}


def test_every_vendors_sample_loads():
    folder = reference("samples/antennas")
    library = PatternLibrary.from_folder(folder)
    patterns = [library.find(path.name) for path in folder.iterdir()]
    assert {pattern.file_name: pattern.gain_dbi for pattern in patterns} == SAMPLES
    for cut in (cut for pattern in patterns for cut in (pattern.horizontal, pattern.vertical)):
        assert (len(cut.angles_deg), min(cut.attenuation_db)) == (360, 0)


FORMS = {
    "decimal commas": TEXT.replace(".", ",").encode(),
    "tabs": TEXT.replace(" ", "\t").encode(),
    "a spreadsheet's semicolons": TEXT.replace(".", ",").replace(" ", ";").encode(),
    "a spreadsheet's commas": TEXT.replace(" ", ",").encode(),
    "a spreadsheet's quotes": re.sub(
        r"(?m)^(\S+) (.*)$", r'"\1","\2"', TEXT.replace(".", ",")
    ).encode(),
    "CRLF and blank lines": TEXT.replace("\n", "\r\n\r\n").encode(),
    "CR alone": TEXT.replace("\n", "\r").encode(),
    "FILENAME": TEXT.replace("NAME", "FILENAME").encode(),
    "minus zero": TEXT.replace(" 0.00", " -0.00").encode(),
    "small letters": TEXT.lower().replace("example", "Example").encode(),
    "a byte-order mark": TEXT.encode("utf-8-sig"),
    "UTF-16": TEXT.encode("utf-16"),
    "a Baltic comment": f"COMMENT Rūjiena\n{TEXT}".encode("cp1257"),
    "no last line break": TEXT.strip().encode(),
}


@pytest.mark.parametrize("form", FORMS)
def test_a_file_means_the_same_however_it_was_saved(form):
    assert read_pattern(FORMS[form], "example.msi") == PLAIN


@pytest.mark.parametrize(
    ("line", "gain_dbi"),
    [("GAIN 15", 17.15), ("GAIN 15 dBd", 17.15), ("GAIN 15,5dBi", 15.5), ("GAIN", None)],
)
def test_the_gain_is_in_dbd_unless_it_says_dbi(line, gain_dbi):
    assert read_pattern(sector_msi(line), "a.msi").gain_dbi == gain_dbi


@pytest.mark.parametrize("tilt", ["", "ELECTRICAL", "2 degrees, fixed"])
def test_the_tilt_and_the_frequency_are_kept_as_words(tilt):
    pattern = read_pattern(sector_msi(f"FREQUENCY 2300-2400 MHz\nTILT {tilt}"), "Panel 7.pln")
    assert (pattern.name, pattern.frequency, pattern.tilt) == ("Panel 7", "2300-2400 MHz", tilt)


def test_cuts_that_never_reach_0_db_are_shifted():
    pattern = read_pattern(msi(lambda a: 2 + abs(a) / 10, lambda a: 0.5 + abs(a)), "a.msi")
    assert pattern.horizontal.attenuation_db[:2] == (0, 0.1)
    assert pattern.vertical.attenuation_db[:2] == (0, 1)


LINES = TEXT.splitlines()


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        (LINES[:500], "line 500: the VERTICAL cut has 136 rows, where line 364 says 360"),
        (LINES[:200], "line 200: the file ends with no VERTICAL cut"),
        ([*LINES[:-1], "359"], "line 724: '359' is not an angle and an attenuation"),
        (LINES[:50] + LINES[51:], "line 362: the HORIZONTAL cut has 359 rows"),
        ([*LINES[:9], "6 high", *LINES[10:]], "line 10: '6 high' is not an angle"),
        ([*LINES[:9], "6 nan", *LINES[10:]], "line 10: '6 nan' is not an angle"),
        ([*LINES[:9], "5 1.0", *LINES[10:]], "line 10: the angle 5 comes twice"),
        ([*LINES[:9], "6 1e9", *LINES[10:]], "line 10: '6 1e9' is out of range"),
        (LINES + LINES, "line 727: a second HORIZONTAL cut"),
        (["GAIN high", *LINES[2:]], "line 1: the gain 'high' is not a number"),
        (
            ["HORIZONTAL 90", *LINES[3:93], *LINES[363:]],
            "line 1: the HORIZONTAL cut leaves out 271°",
        ),
        (
            [re.sub(r"^(\d+) ", r"\1 -", line) for line in LINES],
            "line 3: the HORIZONTAL cut holds gains",
        ),
        ([], "is empty"),
        (["\0"], "is not a text file"),
        (["x" * 1_000_001], "is over 1 MB"),
    ],
)
def test_a_faulty_file_is_refused_with_its_line(lines, message):
    with pytest.raises(PatternError, match=f"^bad.msi,? {re.escape(message)}"):
        read_pattern("\n".join(lines).encode(), "bad.msi")


@given(st.integers(0, TEXT.rindex(" ")))
def test_a_file_cut_off_anywhere_is_refused(length):
    with pytest.raises(PatternError):
        read_pattern(TEXT[:length].encode(), "cut.msi")


@given(st.integers(0, len(TEXT)), st.binary(max_size=6))
def test_a_damaged_file_is_refused_or_still_has_whole_cuts(at, damage):
    with suppress(PatternError):
        pattern = read_pattern(sector_msi()[:at] + damage + sector_msi()[at:], "a.msi")
        assert len(pattern.horizontal.angles_deg) >= 359
        assert min(pattern.vertical.attenuation_db) == 0


def test_a_library_finds_a_pattern_by_file_or_by_name(tmp_path):
    (tmp_path / "Panel.pln").write_bytes(sector_msi("NAME Vendor 65"))
    (tmp_path / "notes.txt").write_text("Not a pattern.")
    library = PatternLibrary.from_folder(tmp_path)
    names = ("Panel.pln", "panel", " vendor 65")
    assert {library.find(name).file_name for name in names} == {"Panel.pln"}
    with pytest.raises(PatternError, match="no antenna pattern 'other'"):
        library.find("other")


def test_a_library_does_not_choose_between_two_patterns_of_one_name():
    patterns = read_pattern(sector_msi(), "a.msi"), read_pattern(lobed_msi(), "b.msi")
    with pytest.raises(PatternError, match=r"any of a\.msi, b\.msi"):
        PatternLibrary(patterns).find("Example")


def test_a_broken_file_is_never_replaced_by_another_that_has_its_name_inside(tmp_path):
    (tmp_path / "example.msi").write_bytes(sector_msi()[:900])
    (tmp_path / "other.msi").write_bytes(lobed_msi())
    with pytest.raises(PatternError, match=r"example\.msi, line"):
        PatternLibrary.from_folder(tmp_path).find("example")


def rewritten(content, *, value=lambda db: db, turn_deg=0, cuts=("HORIZONTAL", "VERTICAL")):
    """The same pattern with other values or angles in these cuts."""
    lines, cut = [], ""
    for line in content.decode().splitlines():
        words = line.replace(",", ".").split()
        if not words or words[0][0].isalpha():
            cut = words[0] if words else cut
        elif cut in cuts:
            line = f"{(float(words[0]) + turn_deg) % 360:g} {value(float(words[1])):.2f}"
        lines.append(line)
    return "\n".join(lines).encode()


@pytest.mark.parametrize("peak_db", [0, 0.02, 17.5, 60])
def test_no_vendors_sample_is_read_once_its_cuts_are_gains(peak_db):
    for path in reference("samples/antennas").iterdir():
        # With no value under 0, only the shape tells, and some look like a cut that was turned.
        with pytest.raises(PatternError, match="cut holds gains" if peak_db < 1 else "the .* cut"):
            read_pattern(rewritten(path.read_bytes(), value=lambda db: peak_db - db), path.name)


@pytest.mark.parametrize("turn_deg", [90, 270])
def test_no_vendors_sample_is_read_once_its_angles_start_at_a_pole(turn_deg):
    for path in reference("samples/antennas").iterdir():
        content = rewritten(path.read_bytes(), turn_deg=turn_deg, cuts=["VERTICAL"])
        with pytest.raises(PatternError, match="start at the zenith"):
            read_pattern(content, path.name)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"value": lambda db: 30 - db, "cuts": ["HORIZONTAL"]}, "HORIZONTAL cut holds gains"),
        ({"value": lambda db: 30 - db, "cuts": ["VERTICAL"]}, "VERTICAL cut holds gains"),
        ({"value": lambda db: max(17 - db, 0)}, "cut holds gains"),
        ({"value": lambda db: 10 ** (-db / 20)}, "cut holds gains"),
        ({"turn_deg": 180, "cuts": ["VERTICAL"]}, "behind the antenna"),
    ],
)
def test_a_cut_by_another_convention_is_refused_though_no_value_is_negative(change, message):
    with pytest.raises(PatternError, match=message):
        read_pattern(rewritten(panel_msi("Panel"), **change), "panel.msi")


@given(st.integers(10, 120), st.integers(3, 60), st.integers(-10, 25), st.integers(-40, 40))
def test_a_sound_pattern_is_read_and_shows_its_tilt_and_width(across, up, tilt_deg, turn_deg):
    content = msi(
        lambda angle: panel_loss_db(angle - turn_deg, across),
        lambda angle: panel_loss_db(angle - tilt_deg, up),
    )
    pattern = read_pattern(content, "a.msi")
    assert pattern.beam_tilt_deg == tilt_deg
    assert pattern.h_beamwidth_deg == pytest.approx(across, abs=0.2)


def test_an_omni_is_360_degrees_wide():
    assert read_pattern(msi(lambda a: abs(a) / 100, abs), "a.msi").h_beamwidth_deg == 360


@pytest.mark.parametrize(
    ("stated", "file_name", "band_mhz"),
    [
        ("2330", "a.msi", (2330, 2330)),
        ("2330,5 MHz", "a.msi", (2330.5, 2330.5)),
        ("2300 - 2400", "a.msi", (2300, 2400)),
        ("2,3-2,4 GHz", "a.msi", (2300, 2400)),
        ("2.35", "a.msi", (2350, 2350)),
        ("2330000000", "a.msi", (2330, 2330)),
        ("2 300 - 2 400", "a.msi", (2300, 2400)),
        ("2,330", "a.msi", (2330, 2330)),
        ("2330 MHz (band 40)", "a.msi", (2330, 2330)),
        ("", "EX_0791_02T.msi", (791, 791)),
        ("0", "EX_900MHz.msi", (900, 900)),
        ("unknown", "742_215.msi", None),
    ],
)
def test_the_frequency_comes_from_the_header_or_else_from_the_name(stated, file_name, band_mhz):
    assert read_pattern(panel_msi("Panel", stated), file_name).band_mhz == band_mhz


def test_a_digest_stays_what_stored_results_hold():
    assert PLAIN.digest == "92db83bf946e"
