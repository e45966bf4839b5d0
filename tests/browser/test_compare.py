"""The Compare page, in Chromium."""

import numpy as np
import pytest
from playwright.sync_api import expect

from pricing import match_barrier, price
from tests.reference import changed, recovering, reference

# For each slider: where to drag it, and the change to a scenario that its box then stands for.
SLIDERS = {
    "volatility": (0.35, lambda x, side: {"firm": {"volatility": x / 100}}),
    "correlation": (0.7, lambda x, side: {"firm": {"rate_correlation": x}}),
    "kappa": (0.05, lambda x, side: {"rates": {"kappa": x}}),
    "theta": (0.7, lambda x, side: {"rates": {"theta": x / 100}}),
    "rate_volatility": (0.6, lambda x, side: {"rates": {"sigma": x / 100}}),
    "recovery": (0.52, lambda x, side: {"default": recovering(x / 100, side.default.recovery.of)}),
    "conversion_ratio": (
        0.4,
        lambda x, side: {"bond": {"conversion": {"when": "coupon_dates", "ratio": x}}},
    ),
}
SIDES = ("endogenous", "exogenous")


def assert_shows(dashboard, side, result):
    """To the digits on screen."""
    assert dashboard.number(f"{side}-price") == pytest.approx(result.clean_price, abs=0.00501)
    assert dashboard.number(f"{side}-spread") == pytest.approx(1e4 * result.spread, abs=0.501)
    duration, probability = result.effective_duration, 100 * result.default_probability
    assert dashboard.number(f"{side}-duration") == pytest.approx(duration, abs=0.00501)
    assert dashboard.number(f"{side}-probability") == pytest.approx(probability, abs=0.0501)
    line = f"plot.data.find(trace => trace.name === '{side.capitalize()}')"
    x, y = dashboard.chart("price-curve", f"[{line}.x, {line}.y]")
    assert np.interp(result.scenario.firm.value, x, y) == pytest.approx(
        result.clean_price, abs=1e-3
    )


def test_each_of_the_seven_sliders_moves_both_sides_to_what_the_library_gives(curves):
    scenarios = [reference("opening-endogenous"), reference("opening-barrier")]
    for name, (share, change) in SLIDERS.items():
        before = [curves.number(f"{side}-price") for side in SIDES]
        curves.drag(f"{name}-slider", share)
        typed = float(curves.value(name))
        scenarios = [changed(side, **change(typed, side)) for side in scenarios]
        left = price(scenarios[0])
        results = left, match_barrier(scenarios[1], left.dirty_price).result
        for side, result, earlier in zip(SIDES, results, before, strict=True):
            assert curves.number(f"{side}-price") != earlier, name
            assert_shows(curves, side, result)


def test_charts_follow_a_drag_never_go_blank_and_end_on_its_last_value(dashboard):
    with dashboard.updating():
        move = dashboard.grab("volatility-slider")
        for share in (0.3, 0.4, 0.5):
            drawn = dashboard.chart("price-curve", "plot.data[1].y[90]")
            for nudge in np.linspace(0, 0.05, 6):
                move(share + nudge)
                assert dashboard.page.locator("#price-curve .js-line").count() == 3
            dashboard.until_chart("price-curve", f"plot.data[1].y[90] !== {drawn}")
        dashboard.page.mouse.up()
    volatility = float(dashboard.value("volatility")) / 100
    last = price(reference("opening-endogenous", firm={"volatility": volatility}))
    assert_shows(dashboard, "endogenous", last)


def test_zoom_and_camera_outlast_an_update_and_both_sides_share_them(tab):
    dashboard, mouse = tab.visit("?v=1"), tab.page.mouse
    dashboard.until_chart("exogenous-duration-chart", "plot._fullLayout.scene?._scene")
    for chart in ("price-curve", "endogenous-duration-chart"):
        dashboard.page.locator(f"#{chart}").scroll_into_view_if_needed()
        box = dashboard.page.locator(f"#{chart}").bounding_box()
        mouse.move(box["x"] + 150, box["y"] + 100)
        mouse.down()
        mouse.move(box["x"] + 300, box["y"] + 125, steps=3)
        mouse.up()
    dashboard.until_chart("exogenous-duration-chart", "plot.layout.scene.camera.eye.x !== 0.55")
    eye = "plot._fullLayout.scene._scene.getCamera().eye"
    zoom = dashboard.chart("price-curve", "plot.layout.xaxis.range")
    camera = dashboard.chart("exogenous-duration-chart", eye)
    height = dashboard.chart("endogenous-duration-chart", "plot.data[0].z[9][30]")
    assert 60 < zoom[0] < zoom[1] < 250

    dashboard.type("volatility", 40)
    dashboard.until_chart("endogenous-duration-chart", f"plot.data[0].z[9][30] !== {height}")
    assert dashboard.chart("price-curve", "plot.layout.xaxis.range") == zoom
    for side in SIDES:
        assert dashboard.chart(f"{side}-duration-chart", eye) == pytest.approx(camera, abs=1e-3)

    # The two clicks are handled far apart, as they are on a busy machine.
    dashboard.page.locator("#price-curve .nsewdrag").dblclick(force=True, delay=350)
    dashboard.until_chart("price-curve", "plot.layout.xaxis.range[1] === 300")


def test_bad_input_is_explained_beside_its_control_and_loses_nothing(curves):
    curves.type("kappa", 0.5)
    good = curves.text("endogenous-price"), curves.chart("price-curve", "plot.data[1].y")
    for typed, cause in (("", "empty"), ("250", "1% to 150%")):
        curves.type("volatility", typed)
        assert cause in curves.text("volatility-note")
        assert curves.value("volatility") == typed
        assert curves.value("kappa") == "0.5"
        assert curves.text("endogenous-price") == good[0]
        assert curves.chart("price-curve", "plot.data[1].y") == good[1]
    curves.type("volatility", 120)
    assert curves.text("volatility-note") == curves.text("status") == ""
    assert curves.value("volatility") == "120"
    assert curves.text("endogenous-price") != good[0]


def test_switching_to_cir_keeps_the_rates_volatility_and_refuses_a_negative_rate(curves):
    # There and back at once must change nothing, and may not even reach the server.
    curves.control("rate_model").get_by_role("radio", name="Vasicek").focus()
    curves.page.keyboard.press("ArrowRight")
    curves.page.keyboard.press("ArrowLeft")
    curves.settle()
    curves.type("theta", -1)
    assert curves.value("rate_volatility") == "2"
    curves.choose("rate_model", "CIR")
    expect(curves.control("rate_volatility")).to_have_value("10")
    expect(curves.control("theta-note")).to_contain_text("CIR rates cannot be negative")
    assert curves.value("theta") == "-1"
    curves.type("theta", 6)
    cir = price(reference("opening-endogenous", rates={"model": "cir", "sigma": 0.1}))
    assert_shows(curves, "endogenous", cir)


def test_a_growing_barrier_offers_the_bond_that_it_can_price(curves):
    assert curves.control("barrier").is_disabled()
    assert "Match prices" in curves.text("barrier-note")
    curves.choose("exogenous_rule", "Growing barrier")
    assert "straight bond" in curves.text("exogenous_rule-note")
    with curves.updating():
        curves.page.get_by_role("button", name="Make it a straight bond").click()
    assert "Exact formula" in curves.text("exogenous-method")
    assert curves.control("call_price").is_disabled()
    assert curves.text("call_price-note") == "Off while Call is Never."


def test_every_view_draws(dashboard):
    for control, label, chart, title in (
        ("curve_axis", "Short rate", "spread-curve", "Short rate (%)"),
        ("curve_axis", "Maturity", "price-curve", "Maturity (years)"),
        ("map_axis", "Host price", "exogenous-map", "Host bond price (per 100)"),
    ):
        dashboard.choose(control, label)
        dashboard.look_at(chart)
        expect(dashboard.page.locator(f"#{chart}")).to_contain_text(title)
    dashboard.drag("map_time", 1.0)
    expect(dashboard.page.locator("#endogenous-map")).to_contain_text("decisions at maturity")
