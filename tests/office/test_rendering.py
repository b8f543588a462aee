from django import forms
from django.forms.renderers import DjangoTemplates
from django.test.html import parse_html

from office.rendering import FormRenderer


def test_a_select_is_what_django_renders_and_keeps_its_text_as_text():
    hostile = "\"><script>'&"
    choices = [("", "Any"), (1200, hostile), (hostile, [(hostile, "A"), ("b", "B")])]
    widget = forms.SelectMultiple(choices=choices, attrs={"title": hostile, "disabled": False})
    ours, djangos = (
        widget.render("name", [hostile, 1200], renderer=renderer)
        for renderer in (FormRenderer(), DjangoTemplates())
    )
    assert parse_html(ours) == parse_html(djangos)
    assert ours.count(" selected") == 2 and "<script" not in ours
