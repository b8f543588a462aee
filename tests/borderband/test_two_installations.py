import json

from stations.files.writer import cells_csv
from tests.support.cells import cell_data
from tests.support.imap import ImapServer
from tests.support.installations import Installation, SharedClock
from tests.support.people import OURS, THEIRS
from tests.support.smtp import SmtpServer


def test_latvia_and_estonia_end_with_the_same_outcomes(tmp_path, request):
    clock, smtp = SharedClock(tmp_path), SmtpServer()
    smtp.start()
    request.addfinalizer(smtp.stop)
    stations = tmp_path / "cells.csv"
    stations.write_bytes(cells_csv([cell_data(cell=name, site="Ērģeme") for name in "ABC"]))

    def office(party, address, peer, imap):
        imap.now, smtp.mailboxes[address] = clock.now, imap
        return Installation(
            clock,
            BORDERBAND_HOME=tmp_path / party,
            BORDERBAND_PARTY=party,
            BORDERBAND_EMAIL=address,
            BORDERBAND_PEER_EMAIL=peer,
            EMAIL_URL=smtp.url,
            IMAP_URL=imap.url,
        )

    with (
        ImapServer() as in_riga,
        ImapServer() as in_tallinn,
        office("LVA", OURS, THEIRS, in_riga) as latvia,
        office("EST", THEIRS, OURS, in_tallinn) as estonia,
    ):

        def sweep(*offices):
            assert [each.do("sweep()") for each in offices] == [[]] * len(offices)

        latvia.run("migrate")
        estonia.run("migrate")
        assert latvia.run("request", stations, "--send") == "LVA-2027-0001\n"
        latvia.run("sweep")

        clock.go(2)
        sweep(estonia)
        estonia.do("acknowledge()")
        sweep(estonia, latvia)
        assert latvia.do("review_mail()") == ["Acknowledgement"]

        clock.go(20)
        estonia.do("answer(A=('conditional', 'Kalle 2° võrra'), B=('refused', 'Too near.'))")
        sweep(estonia, latvia)
        assert latvia.do("review_mail()") == ["Reply"]

        clock.go(45)
        sweep(latvia, estonia)
        assert latvia.do("statuses()") == estonia.do("statuses()") == ["reminded"]

        clock.go(66)
        sweep(latvia, estonia, latvia, estonia)
        assert estonia.do("review_mail()") == ["Reminder", "Deemed coordinated"]
        assert latvia.do("review_mail()") == []
        expected = [
            ["A", "conditional", "2027-03-02", "Kalle 2° võrra"],
            ["B", "refused", "2027-03-02", "Too near."],
            ["C", "deemed", "2027-04-16", ""],
        ]
        assert latvia.do("outcomes()") == estonia.do("outcomes()") == expected
        assert json.loads(estonia.run("requests", "--format", "json")) == [
            {
                "reference": "EST-2027-0001",
                "direction": "incoming",
                "status": "partly_coordinated",
                "received_on": "2027-02-10",
                "reminder_on": "2027-03-27",
                "ends_on": "2027-04-16",
                "number": "",
            }
        ]
