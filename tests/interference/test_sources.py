from dataclasses import replace
from statistics import median

import pytest

from arrangements.context import Context
from arrangements.explain import field_at
from coordination.models import Direction
from coordination.status import Outcome, Status
from interference import candidates
from interference.assessment import assess, evidence_of
from interference.services.cases import edit_complaint, name_source
from interference.sources import rank_sources
from office.errors import Refused
from stations.models import Cell
from stations.services.library import add_pattern
from tests.support.cells import cell_data
from tests.support.complaints import assigned, estonian, our_complaint, their_complaint
from tests.support.measurements import GOOD
from tests.support.people import ENGINEER
from tests.support.register import msi, register, work_off_checks

pytestmark = pytest.mark.usefixtures("clock", "office")
POINTS = [(each.latitude, each.longitude) for each in GOOD]


def ranked(complaint):
    return rank_sources(complaint, evidence_of(complaint)).sources


def names(complaint):
    return [each.candidate.data.cell for each in ranked(complaint)]


def test_only_cells_across_the_border_that_share_the_block_are_ranked():
    beside, overlapping = estonian("beside", frequency_mhz=2340), estonian(frequency_mhz=2335)
    register(beside, overlapping, cell_data(), checked=False)
    assert names(our_complaint()) == ["EE-1"]
    assert names(their_complaint()) == ["EX-1"]


def test_without_a_pci_the_strongest_prediction_leads_not_the_nearest_cell():
    away = estonian("away", latitude=57.778, longitude=26.05, azimuth_deg=35, eirp_dbm=50)
    register(away, estonian(), checked=False)
    first, second = ranked(our_complaint())
    assert (first.candidate.data.cell, first.distance_km > second.distance_km) == ("EE-1", True)
    assert first.predicted_dbuvm == pytest.approx(median(field_at(estonian(), POINTS, Context())))


def test_the_decoded_pci_leads_unless_that_cell_is_far_too_weak():
    register(
        estonian("loud, other PCI", pci=171, eirp_dbm=70),
        estonian("other technology", technology="NR", eirp_dbm=65),
        estonian("same PCI, Tallinn", latitude=59.42, longitude=24.75),
        estonian("no PCI", pci=None),
        estonian("same PCI", eirp_dbm=50),
        checked=False,
    )
    sources = ranked(our_complaint(pci=170))
    assert [(each.candidate.data.cell, each.likelihood[0]) for each in sources] == [
        ("same PCI", "Same PCI"),
        ("no PCI", "Possible"),
        ("same PCI, Tallinn", "Same PCI, too weak"),
        ("other technology", "Other technology"),
        ("loud, other PCI", "Other PCI"),
    ]


def test_a_quarter_of_the_block_has_a_quarter_of_its_power():
    register(estonian(), checked=False)
    whole, part = (ranked(our_complaint(bandwidth_mhz=width))[0] for width in (20, 5))
    assert whole.predicted_dbuvm - part.predicted_dbuvm == pytest.approx(6.02, abs=0.01)


def test_an_ssb_is_predicted_from_its_own_power_or_else_estimated():
    stated = estonian("stated", technology="NR", aas=True, ssb_eirp_dbm=45)
    register(stated, estonian(technology="NR"), checked=False)
    first, second = ranked(our_complaint(technology="NR", signal="ssb"))
    assert (first.estimated, second.estimated) == (False, True)
    # The same antenna: 60 dBm over 20 MHz is 31.76 dBm a subcarrier.
    assert first.predicted_dbuvm - second.predicted_dbuvm == pytest.approx(45 - 31.76, abs=0.01)


def test_a_cell_that_cannot_be_predicted_is_shown_with_the_cause():
    register(estonian("fine"), estonian(), checked=False)
    Cell.objects.filter(cell="EE-1").update(pattern="lost.msi")
    first, _ = ranked(our_complaint())
    assert (first.predicted_dbuvm, "lost.msi" in first.fault) == (None, True)


def test_in_a_crowded_block_a_distant_cell_with_the_pci_is_still_tried(monkeypatch):
    monkeypatch.setattr(candidates, "MOST_NEAREST", 1)
    far = {"latitude": 57.85, "longitude": 26.1}
    register(estonian(pci=1), estonian("a", pci=2, **far), estonian("b", **far), checked=False)
    complaint = our_complaint(pci=170)
    assert names(complaint) == ["b", "EE-1"]
    assert rank_sources(complaint, evidence_of(complaint)).cut


def test_their_cells_are_also_known_from_their_requests_by_the_latest():
    assigned(estonian(pci=None), Outcome.REFUSED)
    latest = assigned(estonian(eirp_dbm=55, pci=None), Outcome.UNANSWERED)
    assigned(estonian("gone"), Outcome.WITHDRAWN)
    assigned(estonian("beside", frequency_mhz=2340), Outcome.UNANSWERED)
    (source,) = ranked(our_complaint(pci=170))
    known = source.candidate
    assert (known.data.eirp_dbm, known.coordinated, known.requested) == (55, None, latest)


@pytest.mark.parametrize(("eirp_dbm", "covered"), [(60, True), (57, False)])
def test_a_coordination_covers_a_source_only_up_to_its_power(eirp_dbm, covered):
    (cell,) = register(cell_data(), checked=False)
    ours = {"cell": cell, "direction": Direction.OUTGOING}
    agreed = assigned(replace(cell.data, eirp_dbm=eirp_dbm), Outcome.DEEMED, **ours)
    refused = assigned(replace(cell.data, eirp_dbm=70), Outcome.REFUSED, **ours)
    assigned(cell.data, Outcome.UNANSWERED, status=Status.DRAFT, **ours)
    known = ranked(their_complaint())[0].candidate
    assert (known.coordinated, known.covered, known.requested) == (agreed, covered, refused)


def test_a_coordination_that_was_given_up_covers_nothing():
    (cell,) = register(estonian(), checked=False)
    assigned(cell.data, Outcome.AGREED, cell)
    assigned(cell.data, Outcome.WITHDRAWN, cell, suppressed=True)
    assert ranked(our_complaint())[0].candidate.coordinated is None


def test_the_named_sources_level_applies_until_the_block_no_longer_fits():
    register(estonian(technology="NR", synchronised=True), checked=False)
    complaint = our_complaint(technology="")
    assert assess(complaint).sentence == (
        "The median of 61.0 dBµV/m is 43.0 dB over the level of 18.0 dBµV/m (2.1, Annex 3). Not "
        "all is known of the source, so that is the strictest level that could apply; it is "
        "21.0 dB under the highest, 82.0 dBµV/m."
    )
    name_source(complaint=complaint, identity="Example EST A\tEE-1", actor=ENGINEER)
    assert assess(complaint).sentence == (
        "The median of 61.0 dBµV/m is 10.0 dB under the level of 71.0 dBµV/m (2.2, Annex 4)."
    )
    edit_complaint(complaint=complaint, particulars={"frequency_mhz": 2360}, actor=ENGINEER)
    assert complaint.source is None
    with pytest.raises(Refused, match="not among"):
        name_source(complaint=complaint, identity="Example EST A\tEE-1", actor=ENGINEER)


def test_a_lost_terrain_model_is_named_and_no_level_is_guessed(office):
    complaint = our_complaint()
    office.use_terrain = True
    office.save()
    assessment = assess(complaint)
    assert (assessment.levels, "Terrain is switched on" in assessment.sentence) == ([], True)


def test_cells_that_cannot_matter_are_left_out_and_counted(sign_in):
    tallinn = {"site": "Example Tallinn", "latitude": 59.42, "longitude": 24.75}
    register(
        estonian("near"),
        estonian("near, same PCI, weak", eirp_dbm=10),
        estonian("near, no PCI, weak", eirp_dbm=10, pci=None),
        estonian("far, same PCI", **tallinn),
        estonian("far, lost pattern", **tallinn),
        checked=False,
    )
    Cell.objects.filter(cell="far, lost pattern").update(pattern="lost.msi")
    complaint, client = our_complaint(pci=170), sign_in("engineer")
    page = client.get(complaint.url("sources"))
    assert [each.candidate.data.cell for each in page.context["shown"]] == [
        "near",
        "near, same PCI, weak",
    ]
    assert "3 cells are left out" in page.text and "more than 30 dB under" in page.text
    assert page.text.count("small exceeds") == 1
    assert len(client.get(complaint.url("sources") + "?weak").context["shown"]) == 5
    name_source(complaint=complaint, identity="Example EST A\tfar, same PCI", actor=ENGINEER)
    assert "far, same PCI</a>" in client.get(complaint.url("sources")).text


def test_two_of_their_sites_may_each_have_a_cell_of_one_name():
    assigned(estonian("A"), Outcome.UNANSWERED)
    assigned(estonian("A", site="Example Paju", latitude=57.81), Outcome.UNANSWERED)
    complaint = our_complaint()
    _, further = ranked(complaint)
    name_source(complaint=complaint, identity=further.candidate.identity, actor=ENGINEER)
    assert complaint.source["site"] == "Example Paju"
    assert len(further.candidate.assignments) == 1


def test_a_source_whose_pattern_was_replaced_by_a_louder_one_is_no_longer_covered():
    add_pattern(file_name="panel.msi", content=msi(front_db=20), actor=ENGINEER)
    (cell,) = register(cell_data(pattern="panel.msi"))
    assigned(cell.data, Outcome.AGREED, cell, Direction.OUTGOING, result=cell.result.to_dict())
    complaint = their_complaint()
    assert ranked(complaint)[0].candidate.covered
    add_pattern(file_name="panel.msi", content=msi(), actor=ENGINEER)
    work_off_checks()
    assert not ranked(complaint)[0].candidate.covered
