"""Every page can be read and used: at each width, in both themes and from the keyboard."""

import re
from pathlib import Path

from layouts import shell

AUDIT = Path(__file__).with_name("audit.js").read_text(encoding="utf-8")
QUICK = "?maturity=2&frequency=1&call_start=1&surface_style=contour&exhibit=schoebel-figure-2"
_NAMELESS = re.compile(r"^ *- (button|slider|textbox|radio|checkbox|combobox)(?! \").*", re.M)
# Printing draws the charts that are off screen too.
_FITTED = """dispatchEvent(new Event('beforeprint')) &&
    [...document.querySelectorAll('.view:not([hidden]) .chart[role=img]')].every(frame =>
        !frame.clientWidth || frame.firstChild?._fullLayout?.width === frame.clientWidth)"""


def test_every_page_is_named_legible_and_unclipped_at_every_width_in_both_themes(tab):
    page, faults = tab.visit(f"{QUICK}&page=learn").page, []
    page.locator(".panel:visible details").evaluate_all("all => all.forEach(d => d.open = true)")
    widths = [1920, 1366, 1024, 390]
    page.set_viewport_size({"width": widths[0], "height": 900})
    for name, shown in shell.PAGES.items():
        tab.press(shown.name)
        faults += [
            (name, found[0]) for found in _NAMELESS.finditer(page.locator("body").aria_snapshot())
        ]
        for width in widths:
            page.set_viewport_size({"width": width, "height": 900})
            if width == widths[2]:
                tab.button("Dark theme").click()
            page.wait_for_function(_FITTED)
            faults += [(name, width, fault) for fault in page.evaluate(AUDIT)]
        # The next page starts where this one ended, which saves drawing it once more.
        widths.reverse()
    assert faults == []


def test_the_audit_sees_faint_and_clipped_text(tab):
    tab.visit("?page=learn").style("h1 { color: #ccc; width: 2000px }")
    kinds = {fault.split(":")[0] for fault in tab.page.evaluate(AUDIT)}
    assert kinds == {"contrast", "clipped", "scrolls sideways"}


def test_a_choice_that_was_just_clicked_stays_legible(dashboard):
    dashboard.choose("curve_axis", "Short rate")
    assert dashboard.page.evaluate(AUDIT) == []


def test_each_kind_of_control_works_from_the_keyboard(tab):
    page = tab.visit(f"{QUICK}&page=sensitivities&sweep=tornado").page

    def use(control, *keys):
        control.focus()
        with tab.updating():
            for key in keys:
                page.keyboard.press(key, delay=100)

    use(page.get_by_role("slider", name="Firm volatility"), "ArrowRight")
    use(page.get_by_role("radio", name="Solved again"), "Space")
    use(page.get_by_role("checkbox", name="Match prices"), "Space")
    page.locator("#output").press("Enter")
    page.wait_for_function("document.activeElement.closest('[role=listbox]')")
    use(page.locator(":focus"), "ArrowDown", "Enter")
    use(page.locator("#preset-menu summary"), "Enter", "Tab", "Enter")
    use(page.get_by_role("button", name="Learn"), "Enter")
    page.wait_for_url("**page=learn**")
    assert {"sweep_barrier=solved", "output=spread"} <= set(page.url.split("&"))
    for _ in range(2):
        with tab.updating():
            page.go_back()
    assert {"volatility=25.5", "match=off"} <= set(page.url.split("&"))
