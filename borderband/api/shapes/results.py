"""The result of a check. Figures are not rounded; a margin of 0 or more passes."""

from typing import get_args

from rest_framework.serializers import BooleanField, CharField, ChoiceField, DictField, FloatField

from arrangements.arrangement import LineName, Regime, Signal
from arrangements.results import Verdict
from borderband.api.shapes.fields import Output, texts


class Term(Output):
    label = CharField()  # type: ignore[assignment]
    value_db = FloatField()


class Point(Output):
    field_dbuvm = FloatField()
    margin_db = FloatField(help_text="The level less the field. 0 or more passes.")
    latitude = FloatField()
    longitude = FloatField()
    distance_km = FloatField()


class Part(Point):
    """The worst point of the land border or of the sea boundary."""

    part = CharField()


class Test(Point):
    """One signal against one level, at the worst point of one line."""

    line = ChoiceField(get_args(LineName))
    inside_km = FloatField(
        allow_null=True, help_text="How far inside its line is. Null on the border."
    )
    signal = ChoiceField(get_args(Signal))
    title = CharField()
    aas = BooleanField()
    passed = BooleanField()
    limit_dbuvm = FloatField()
    clause = CharField()
    level_terms = Term(many=True, help_text="They add up to limit_dbuvm.")
    budget = Term(many=True, help_text="They add up to field_dbuvm.")
    azimuth_deg = FloatField()
    elevation_deg = FloatField()
    sea_share = FloatField()
    effective_height_m = FloatField()
    terrain_used = BooleanField()
    parts = Part(many=True)
    agreement = CharField(help_text="The operator arrangement that set the level, if any.")
    limit_without_agreement_dbuvm = FloatField(allow_null=True)


class Finding(Output):
    code = CharField()
    level = ChoiceField(["info", "warning"])
    text = CharField()


class Doubt(Output):
    """An input that can be read in a way that gives a higher field. Each is a finding too."""

    code = CharField()
    what = CharField(help_text="What is doubted.")
    at_stake_db = FloatField(allow_null=True, help_text="Null if it cannot be computed.")
    remedy = CharField(help_text="What the operator should supply.")
    marginal = BooleanField(help_text="Whether this doubt makes the result marginal.")


class Result(Output):
    cell = CharField()
    country = CharField(allow_null=True)
    verdict = ChoiceField(get_args(Verdict))
    regime = ChoiceField(get_args(Regime), allow_null=True)
    sentence = CharField()
    towards = CharField(help_text="The country that the verdict is about.")
    marginal = BooleanField(help_text="Free, but one of its doubts could overturn that.")
    margin_db = FloatField(allow_null=True, help_text="Of the worst test.")
    border_distance_km = FloatField(allow_null=True)
    verdict_without_agreement = ChoiceField(get_args(Verdict), allow_null=True)
    tests = Test(many=True)
    findings = Finding(many=True)
    doubts = Doubt(many=True)
    assumptions = texts()
    settings = DictField()
    arrangement_key = CharField()
    arrangement_version = CharField()
    border_version = CharField()
    engine_version = CharField()
