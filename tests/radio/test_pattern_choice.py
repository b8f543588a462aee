import pickle

import numpy as np
import pytest

from radio.patterns import PatternError, PatternLibrary, read_pattern
from tests.support.paths import reference
from tests.support.patterns import model_files, panel_msi, zipped


@pytest.fixture
def choose(tmp_path):
    def chosen(files, name="EX65", frequency_mhz=2320, tilt_deg=4):
        (tmp_path / "vendor.zip").write_bytes(zipped(files))
        library = pickle.loads(pickle.dumps(PatternLibrary.from_folder(tmp_path)))
        return library.choose(name, frequency_mhz=frequency_mhz, electrical_tilt_deg=tilt_deg)

    return chosen


FILES = model_files(frequencies=(1830, 2310, 2350))


@pytest.mark.parametrize(
    ("name", "frequency_mhz", "tilt_deg", "file"),
    [
        ("EX65", 2320, 4, "2310_04T"),
        (" ex-65 ", 2340, 6, "2350_06T"),
        ("EX65", 1800, 2.4, "1830_02T"),
        ("EX65", 2330, 5, "2310_04T"),
        ("EX65", 2320, 7, "2310_06T"),
        ("EX65 2350", 2310, 2, "2350_02T"),
        ("EX65_1830_06T", 2320, 2, "1830_06T"),
    ],
)
def test_frequency_and_tilt_choose_a_models_file(choose, name, frequency_mhz, tilt_deg, file):
    assert choose(FILES, name, frequency_mhz, tilt_deg).file_name == f"EX65_{file}.msi"


@pytest.mark.parametrize(
    ("name", "tilt_deg", "message"),
    [
        ("EX65", None, "tilts 2°, 4°, 6°. The cell states none"),
        ("EX65", 0, "None is near 0°"),
        ("EX65", 7.5, "None is near 7.5°"),
        ("EX6", 4, "no antenna pattern 'EX6'"),
        ("EX65-B", 4, "no antenna pattern"),
        ("EX65_2310_05T", 5, "no antenna pattern"),
    ],
)
def test_nothing_is_guessed(choose, name, tilt_deg, message):
    with pytest.raises(PatternError, match=message):
        choose(FILES, name, tilt_deg=tilt_deg)


def test_a_model_is_not_taken_for_one_whose_name_is_longer(choose):
    with pytest.raises(PatternError, match="no antenna pattern"):
        choose(model_files("EX65_B") | model_files("EX650"))


def test_a_tilt_is_sought_in_the_whole_band_but_not_in_another(choose):
    files = model_files(frequencies=[2320], tilts_deg=[2, 3])
    files |= model_files(frequencies=[2380], tilts_deg=[4])
    files |= model_files(frequencies=[1830], tilts_deg=[8])
    assert choose(files).file_name == "EX65_2380_04T.msi"
    with pytest.raises(PatternError, match="None is near 8°"):
        choose(files, tilt_deg=8)
    with pytest.raises(PatternError, match="The cell states none"):
        choose(files, frequency_mhz=2380, tilt_deg=None)


def test_an_antenna_with_one_tilt_needs_none_stated(choose):
    assert choose(model_files(tilts_deg=[6]), tilt_deg=None).file_name == "EX65_2330_06T.msi"


def test_files_that_share_a_name_inside_are_a_model_and_their_cuts_give_the_tilt(choose):
    files = {f"{n}.pln": panel_msi("Panel 7", "2300-2400", n) for n in (2, 4)}
    assert choose(files, "panel 7").file_name == "4.pln"


def test_a_label_counts_only_where_the_cut_bears_it_out(choose):
    files = {
        f"EX65_2330_{label}.msi": panel_msi("x", tilt_deg=beam_deg)
        for label, beam_deg in (("03T", 4), ("04T", 5), ("06T", 10))
    }
    assert choose(files).file_name == "EX65_2330_04T.msi"
    with pytest.raises(PatternError, match=r"3°, 4°, 10°\. None is near 6°"):
        choose(files, tilt_deg=6)


@pytest.mark.parametrize(
    "names",
    [
        ("EX65_2330_P45_04T", "EX65_2330_M45_04T"),
        ("EX65_Port 1 +45_04DT_2330", "EX65_Port 2 -45_04DT_2330"),
    ],
)
def test_of_an_antennas_two_slants_the_stronger_counts_in_each_direction(choose, names):
    files = {
        f"{name}.msi": panel_msi(name, tilt_deg=4, turn_deg=turn_deg)
        for name, turn_deg in zip(names, (-5, 5), strict=True)
    }
    both = choose(files)
    angles_deg = np.arange(360.0)
    each_db = [read_pattern(file, "a").horizontal.towards(angles_deg) for file in files.values()]
    assert both.horizontal.towards(angles_deg) == pytest.approx(np.minimum(*each_db))
    assert all(name in both.file_name for name in names)


def test_the_two_beams_of_a_real_antenna_must_be_told_apart():
    library = PatternLibrary.from_folder(reference("samples/antennas"))
    cell = {"frequency_mhz": 1850, "electrical_tilt_deg": 4}
    with pytest.raises(PatternError, match=r"any of \S+_y1.msi, \S+_y2.msi"):
        library.choose("AMB4520R8v06", **cell)
    assert library.choose("Huawei AMB4520R8v06 Y2", **cell).file_name.endswith("_y2.msi")
    assert library.choose("SV460-SF2SNM", **cell).frequency_mhz == 920


def test_a_broken_file_fails_the_cells_of_its_tilt_and_no_others(choose):
    files = model_files(tilts_deg=(3, 4, 5))
    files["EX65_2330_04T.msi"] = files["EX65_2330_04T.msi"][:-300]
    assert choose(files, tilt_deg=5).file_name == "EX65_2330_05T.msi"
    with pytest.raises(PatternError, match=r"EX65_2330_04T\.msi, line"):
        choose(files)


def test_data_sheets_and_notes_with_a_patterns_name_do_not_hide_it(choose):
    extras = {"EX65.pdf": b"%PDF\0", "EX65.txt": b"Notes", "EX65_2330_04T.png": b"\0"}
    extras["EX65_2330_04T.txt"] = b"Notes"
    for name in ("EX65", "EX65_2330_04T"):
        assert choose(model_files() | extras, name).file_name == "EX65_2330_04T.msi"
