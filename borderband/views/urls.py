from django.urls import path

from borderband.views import clock, desk, feeds, restored, summary

urlpatterns = [
    path("", desk.front_page, name="desk"),
    path("search/", desk.search, name="search"),
    path("summary/", summary.summary, name="summary"),
    path("restored/", restored.restored, name="restored"),
    path("clock/", clock.clock, name="clock"),
    path("health/", feeds.health_page, name="health"),
    path("calendar/<token>.ics", feeds.calendar, name="calendar"),
]
