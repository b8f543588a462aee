"""Maps and plots as SVG, for pages and PDFs alike. No Django."""

from stations.figures._canvas import BLUE, INK, MUTED, RED
from stations.figures.chart import Chart
from stations.figures.maps import margin_map, overview_map
from stations.figures.plots import field_plot, path_plot, polar_plot

__all__ = [
    "BLUE",
    "INK",
    "MUTED",
    "RED",
    "Chart",
    "field_plot",
    "margin_map",
    "overview_map",
    "path_plot",
    "polar_plot",
]
