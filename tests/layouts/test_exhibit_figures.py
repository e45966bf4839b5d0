"""The charts of the papers' exhibits."""

import numpy as np
import plotly.graph_objects as go
import pytest

from layouts.figures import style
from layouts.figures.exhibits import exhibit_figures, panel_figure
from pricing.exhibits.computed import Computed, Label, Panel, Quantity, Series
from tests.pricing.exhibits.checks import computed

PRICE, SIZE = Quantity("Price", "per 100", 2), Quantity("Grid size", "", 0)


def line(name, y, x=(10, 20, 40), role="plain", limit=None):
    return Series(name, role, PRICE, np.array(x, float), np.array(y, float), {}, limit)


def panel(*series, kind="sweep", **more):
    return Panel("A", kind, "Title", "", SIZE, PRICE, series, **more)


def drawn(*series, **more):
    figure = panel_figure(panel(*series, **more), "view")
    go.Figure(figure)
    return figure


def test_printed_values_are_rings_at_their_own_height():
    figure = exhibit_figures(computed("schoebel-figure-3"))["A"]
    rings = [trace for trace in go.Figure(figure).data if trace.mode == "markers"]
    assert [list(ring.x) for ring in rings] == [[10, 20], [10, 20]]
    assert [list(ring.y) for ring in rings] == [[47, 86], [38, 67]]
    assert figure["layout"]["xaxis"]["title"]["text"] == "Maturity (years)"
    assert figure["layout"]["yaxis"]["title"]["text"] == "Spread (basis points)"


def test_a_table_has_no_figure():
    table = panel(line("a", [1, 2, 3]), kind="table")
    assert exhibit_figures(Computed("id", (table,), (), ())) == {}


def test_only_the_two_models_wear_their_colours():
    plain = [line(f"line {n}", [n, n, n]) for n in range(10)]
    models = [line(role, [1, 2, 3], role=role) for role in style.MODELS]
    strokes = [trace["line"] for trace in drawn(*plain, *models)["data"]]
    reserved = [model.colour for model in style.MODELS.values()]
    assert [stroke["color"] for stroke in strokes[10:]] == reserved
    assert not {stroke["color"] for stroke in strokes[:10]} & set(reserved)
    assert len({(stroke["color"], stroke["dash"]) for stroke in strokes}) == 12


def test_lines_that_end_together_are_named_apart_and_in_order():
    figure = drawn(line("low", [0, 5, 10]), line("high", [0, 5, 10.01]))
    heights = {label["text"]: label["y"] for label in figure["layout"]["annotations"]}
    assert heights["high"] - heights["low"] > 0.07


def test_a_line_is_named_at_its_right_end_when_its_axis_runs_backwards():
    back = (40, 20, 10)
    figure = drawn(line("rising", [9, 5, 1], back), line("falling", [1, 5, 9], back))
    heights = {label["text"]: label["y"] for label in figure["layout"]["annotations"]}
    assert heights["rising"] > heights["falling"]


def test_a_convergence_plot_shows_errors_on_log_axes():
    figure = drawn(line("tree", [100.5, 99.97, 100], limit=100), kind="convergence")
    assert figure["layout"]["xaxis"]["type"] == figure["layout"]["yaxis"]["type"] == "log"
    assert figure["layout"]["yaxis"]["range"] == [-2, 0]
    assert figure["data"][0]["y"] == pytest.approx([0.5, 0.03, np.nan], nan_ok=True)


def test_a_boundary_map_names_its_regions():
    figure = drawn(line("a", [1, np.nan, 3]), kind="boundary_map", labels=(Label("Hold", 20, 2),))
    assert [label["text"] for label in figure["layout"]["annotations"]] == ["Hold"]


@pytest.mark.parametrize("kind", ["sweep", "convergence"])
@pytest.mark.parametrize("y", [[np.nan] * 3, [7, 7, 7]])
def test_empty_and_flat_lines_still_have_an_axis(kind, y):
    limit = 7 if kind == "convergence" else None
    figure = drawn(line("a", y, limit=limit), line("b", y, limit=limit), kind=kind)
    low, high = figure["layout"]["yaxis"]["range"]
    assert low < high


def test_a_line_that_stops_early_is_named_where_it_stops():
    figure = drawn(line("short", [1, 4, np.nan]), line("long", [1, 2, 3]))
    label = next(each for each in figure["layout"]["annotations"] if each["text"] == "short")
    assert (label["x"], label["y"]) == (20, 4)


@pytest.mark.parametrize("name", ["figure-1", "figure-4"])
def test_computed_exhibits_make_valid_figures(name):
    exhibit = computed(f"acharya-carpenter-{name}")
    figures = exhibit_figures(exhibit).values()
    assert [len(go.Figure(figure).data) for figure in figures] == [3] * len(exhibit.panels)
