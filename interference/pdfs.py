"""The report as a PDF, from the facts that were fixed when it was confirmed."""

from collections.abc import Sequence
from datetime import date
from typing import Any

from arrangements.arrangement import Arrangement
from arrangements.cells import CellData
from arrangements.evidence import JudgedReading, Reading
from office.pdf import data_url, render_pdf
from office.services.versions import version_of
from stations.figures import BLUE, INK, MUTED, RED, Chart

_MOST_LISTED = 200
_MOST_LABELLED = 20


def render_report(facts: dict[str, Any], *, draft: bool = False) -> bytes:
    arrangement = version_of(*facts["arrangement"])
    readings = [
        JudgedReading(**(each | {"reading": Reading(**each["reading"])}))
        for each in facts["readings"]
    ]
    source = facts["source"] and CellData.from_dict(facts["source"])
    context = facts | {
        "arrangement": arrangement,
        "dated": date.fromisoformat(facts["dated"]),
        "draft": draft,
        "listed": readings[:_MOST_LISTED],
        "map": readings and data_url(_points_map(readings, source, arrangement), "image/svg+xml"),
    }
    return render_pdf("interference/report_pdf.html", context)


def _points_map(
    readings: Sequence[JudgedReading], source: CellData | None, arrangement: Arrangement
) -> bytes:
    """It frames the points that count, so that a stray one cannot shrink them to a dot."""

    def places(chosen: Sequence[JudgedReading]) -> list[tuple[float, float]]:
        return list(dict.fromkeys((x.reading.longitude, x.reading.latitude) for x in chosen))

    counted = [each for each in readings if each.counts]
    chart = Chart(places(counted or readings), arrangement, height_pt=200, least_km=0.4)
    legend = [*chart.line_legend[:1], ("Measurement", RED, "dot")]
    if left_out := chart.shown(places([each for each in readings if not each.counts])):
        chart.canvas.marks(chart.place(left_out), MUTED, "diamond", 4)
        legend.append(("Does not count", MUTED, "diamond"))
    chart.canvas.marks(chart.place(places(counted)), RED)
    if source and (site := chart.shown([(source.longitude, source.latitude)])):
        chart.canvas.marks(chart.place(site), BLUE, "triangle", 6)
        chart.label(site[0], source.cell, BLUE)
        legend.append(("Source", BLUE, "triangle"))
    for each in readings[:_MOST_LABELLED]:
        chart.label(places([each])[0], str(each.number), INK)
    return chart.finish(legend)
