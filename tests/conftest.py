import hypothesis
import pytest

from office.models import Role, User
from office.services.setup import open_office
from tests.support.browser import chromium_page
from tests.support.desk import Desk
from tests.support.people import ADMINISTRATOR, OURS, PASSWORD, STAFF, THEIRS
from tests.support.smtp import SmtpServer

hypothesis.settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=[hypothesis.HealthCheck.too_slow],
)
hypothesis.settings.load_profile("seeded")


def pytest_addoption(parser):
    text = "Of a database test with several cases, run only the first."
    parser.addoption("--first-cases", action="store_true", help=text)


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(config, items):
    for item in items:
        fixtures = set(item.fixturenames)
        if fixtures & {"db", "transactional_db"} or item.get_closest_marker("django_db"):
            item.add_marker("browser" if "live_server" in fixtures else "database")
    if config.getoption("--first-cases"):
        items[:] = _first_cases(items)


def _first_cases(items):
    seen = set()
    for item in items:
        test = item.nodeid.partition("[")[0]
        repeated = item.get_closest_marker("database") and not item.get_closest_marker("services")
        if not (repeated and test in seen):
            yield item
        seen.add(test)


@pytest.fixture
def office(db):
    """A Latvian installation with one officer."""
    User.objects.create(email=STAFF, role=Role.OFFICER)
    return open_office(party="LVA", email=OURS, peer_email=THEIRS, actor=ADMINISTRATOR)


@pytest.fixture
def sign_in(client, office):
    """`sign_in(Role.OFFICER)` gives a test client with that role."""

    def as_role(role):
        user, _ = User.objects.get_or_create(email=f"{role}@lva.example", role=role)
        user.set_password(PASSWORD)
        user.save()
        client.force_login(user)
        return client

    return as_role


@pytest.fixture
def smtp(settings):
    server = SmtpServer()
    server.start()
    settings.EMAIL_URL = server.url
    yield server
    server.stop()


@pytest.fixture
def page(transactional_db, live_server, sign_in, settings, monkeypatch):
    """Chromium on the front page, signed in as an administrator. Tasks run at once."""
    # Playwright keeps an event loop in this thread, which Django takes for async code.
    monkeypatch.setenv("DJANGO_ALLOW_ASYNC_UNSAFE", "true")
    session = sign_in(Role.ADMINISTRATOR).cookies[settings.SESSION_COOKIE_NAME]
    with chromium_page() as page:
        cookie = {"name": session.key, "value": session.value, "url": live_server.url}
        page.context.add_cookies([cookie])
        page.goto(live_server.url)
        yield page


@pytest.fixture
def quick_pdfs(monkeypatch):
    """For tests of what happens when. Others read the real PDFs, which take seconds each."""
    monkeypatch.setattr("coordination.services.documents.render_document", lambda _: b"%PDF-")
    monkeypatch.setattr("applications.services.letters.letter_pdf", lambda _: b"%PDF-")


@pytest.fixture
def desk(time_machine, office, smtp, quick_pdfs):
    return Desk(time_machine, smtp)
