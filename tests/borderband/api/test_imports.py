from office.inputs import Upload
from tests.stations.files.test_cases import CASES


def started(api, desk, path, **answers):
    file = Upload("cells.csv", (CASES / path).read_bytes())
    address = f"imports/{api.post('imports/', 202, file=file, answers=answers)['id']}/"
    desk.sweep()
    return address, api.get(address)


def test_a_question_names_the_column_that_its_choices_are_for(api, desk):
    address, unread = started(api, desk, "files/tilt-in-tenths.csv")
    (question,) = unread["questions"]
    choice = next(each for each in question["choices"] if "tenths" in each)
    answers = {"columns": {question["column"]: choice}}
    api.post(f"{address}answers/", 202, answers=answers, revision=unread["revision"])
    desk.sweep()
    assert [cell["electrical_tilt_deg"] for cell in api.get(address)["new"]] == [2]


def test_a_value_can_be_set_and_the_sums_are_given(api, desk):
    _, shown = started(api, desk, "exports/unit-columns.csv", values={"technology": "LTE"})
    assert {cell["technology"] for cell in shown["new"]} == {"LTE"}
    assert shown["sums"][1]["steps"] == [["EIRP: 32.0 dBW", 62]]


def test_the_rows_of_other_bands_are_listed(api, desk):
    _, shown = started(api, desk, "files/other-bands.csv")
    assert (shown["new_count"], shown["outside_count"]) == (1, 3)
    assert [row["frequency_mhz"] for row in shown["outside"]] == [806, 1815, 945]
