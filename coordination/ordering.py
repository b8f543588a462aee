"""The order in which our assignments of one cell were asked for."""

from django.db.models import F

# By day 0, since a past request may be entered after a later one. What has not gone comes last.
OLDEST_FIRST = (F("request__received_on").asc(nulls_last=True), "pk")
NEWEST_FIRST = (F("request__received_on").desc(nulls_first=True), "-pk")
