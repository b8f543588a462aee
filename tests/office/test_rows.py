from itertools import count

from django.template import Context, Template

from office.reuse import while_unchanged


def test_the_deprecated_caches_still_work_and_keep_nothing():
    numbers = count()
    template = Template("{% load rows %}{% row each %}{{ each }} {{ number }}{% endrow %}")
    values = {"each": "<A>", "number": lambda: next(numbers)}
    assert [template.render(Context(values)) for _ in range(2)] == ["&lt;A&gt; 0", "&lt;A&gt; 1"]
    assert [while_unchanged("same", values["number"]) for _ in range(2)] == [2, 3]
