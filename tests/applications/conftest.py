import pytest

from tests.applications.lists import CONTACT, NAME
from tests.support.operators import operator


@pytest.fixture
def applicant(desk):
    contact = f"Radio planning, +371 0000000, <{CONTACT}>."
    return operator(NAME, "LVA", other_names=["Ēxample A"], contact=contact)
