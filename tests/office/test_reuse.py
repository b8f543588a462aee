"""On PostgreSQL. Other tests commit on the same server, which may only ever end a reuse."""

import itertools
import time
from concurrent.futures import ThreadPoolExecutor
from threading import Barrier

import pytest
from django.db import connection, connections, transaction
from django.urls import reverse

from office import reuse
from office.models import Counter, Role
from office.reuse import while_unchanged
from tests.support.cells import cell_data
from tests.support.register import register
from tests.support.waiting import wait_until

pytestmark = [pytest.mark.services, pytest.mark.django_db(transaction=True)]
TRIES = 20
INSERT = "INSERT INTO office_counter VALUES (%s, 0)"


def counted():
    return while_unchanged("counters", Counter.objects.count)


@pytest.fixture
def other():
    other = connections.create_connection("default")
    yield other.cursor()
    other.close()


@pytest.fixture
def never_changing(monkeypatch):
    state = object()
    monkeypatch.setattr(reuse, "_state", lambda: state)


def test_an_answer_is_reused_while_nothing_is_committed():
    ask = itertools.count().__next__
    assert wait_until(lambda: while_unchanged("next", ask) == while_unchanged("next", ask), 30)


def test_a_commit_is_seen_at_once_also_when_a_later_transaction_overtook_it(other):
    for turn in range(TRIES):
        other.execute("BEGIN")
        other.execute(INSERT, [f"slow-{turn}"])
        assert counted() == 2 * turn
        Counter.objects.create(series=f"quick-{turn}")
        assert counted() == 2 * turn + 1
        other.execute("COMMIT")
        assert counted() == 2 * turn + 2


def test_a_commit_while_the_answer_is_worked_out_is_seen_next_time(other):
    def overtaken():
        count = Counter.objects.count()
        other.execute(INSERT, [str(count)])
        return count

    assert [while_unchanged("overtaken", overtaken) for _ in range(TRIES)] == list(range(TRIES))


def test_a_transaction_sees_its_own_rows_and_shows_them_to_nobody(never_changing):
    assert counted() == 0
    with transaction.atomic():
        connection.cursor().execute(INSERT, ["own"])
        assert counted() == 1
        transaction.set_rollback(True)
    assert counted() == 0


def test_threads_share_one_answer_and_a_failure_is_not_kept(never_changing):
    asked, together = [], Barrier(4)

    def ask():
        asked.append(1)
        time.sleep(0.05)  # so that the others come meanwhile
        return len(asked)

    def visit(_):
        together.wait()
        try:
            return while_unchanged("shared", ask)
        finally:
            connection.close()

    with pytest.raises(ZeroDivisionError):
        while_unchanged("shared", lambda: 1 / 0)
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(visit, range(4))) == [1] * 4


def test_old_answers_make_room(never_changing):
    ask = itertools.count().__next__
    first = [while_unchanged(number, ask) for number in range(200)]
    assert (while_unchanged(199, ask), while_unchanged(0, ask)) == (first[199], 200)


def test_each_filter_and_order_of_the_register_has_its_own_answer(sign_in, request):
    register(cell_data(cell="A", technology="NR"), cell_data(cell="B", technology="LTE"))
    client = sign_in(Role.VIEWER)
    request.getfixturevalue("never_changing")
    for query, names in {
        "standing=needing": ["A", "B"],
        "standing=needing&sort=-cell": ["B", "A"],
        "standing=needing&technology=LTE": ["B"],
        "standing=in_draft": [],
    }.items():
        assert [cell.cell for cell in client.get(f"/cells/?{query}").context["rows"]] == names


def test_the_front_page_follows_the_clock_when_nothing_is_written(desk, sign_in, request):
    desk.send()
    desk.go(45, "23:59:59")
    client = sign_in(Role.VIEWER)
    request.getfixturevalue("never_changing")
    assert "The reminder goes on this day" in client.get(reverse("desk")).text
    desk.go(46, "00:00")
    assert "Deemed coordinated at the end of this day" in client.get(reverse("desk")).text
