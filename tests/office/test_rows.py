from datetime import date

from django.template import Context, Template

from office.models import Counter
from tests.support.versions import noon


def renderer(body):
    template = Template("{% load rows %}{% row each flag %}" + body + "{% endrow %}")
    return lambda **values: template.render(Context({"flag": False, **values}))


def test_a_row_follows_each_of_its_values_and_stays_text():
    render = renderer("{{ each.series }} {{ each.last }} {{ each.note }} {{ flag }}")
    counter = Counter(series="<A>", last=1)
    assert render(each=counter) == "&lt;A&gt; 1  False"
    assert render(each=counter, flag=True) == "&lt;A&gt; 1  True"
    counter.last = 2
    assert render(each=counter) == "&lt;A&gt; 2  False"
    counter.note = "annotated"
    assert render(each=counter) == "&lt;A&gt; 2 annotated False"


def test_a_row_follows_the_date(time_machine):
    render = renderer("{{ each|days_left }}")
    for day, text in [(9, "1 day left"), (10, "today")]:
        time_machine.move_to(noon(date(2027, 2, day)))
        assert render(each=date(2027, 2, 10)) == text


def test_a_row_sees_nothing_that_it_is_not_kept_by():
    assert renderer("[{{ user }}]")(each=1, user="somebody") == "[]"


def test_an_equal_row_is_not_rendered_again(monkeypatch):
    calls = []
    monkeypatch.setattr(Counter, "__str__", lambda self: calls.append(1) or "shown")
    render = renderer("{{ each }}")
    assert [render(each=Counter(series="A")) for _ in range(3)] == ["shown"] * 3
    assert len(calls) == 1
