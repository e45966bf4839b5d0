"""A page in Chromium that is used as a person would use it."""

from contextlib import contextmanager
from pathlib import Path

PATIENCE_MS = 60_000


class Dashboard:
    def __init__(self, browser, address, width=1440, height=900):
        self.page = browser.new_page(viewport={"width": width, "height": height})
        self.page.set_default_timeout(PATIENCE_MS)
        self.address, self.errors, self.requests = address, [], []
        self.page.on("console", lambda line: line.type == "error" and self.errors.append(line.text))
        self.page.on("pageerror", lambda error: self.errors.append(str(error)))
        self.page.on("request", lambda request: self.requests.append(request.url))

    def open(self, path=""):
        self.page.goto(self.address + path)
        self.settle()
        return self

    def visit(self, query):
        """As the Back button would. It is much quicker than loading the page again."""
        script = "q => { history.pushState(null, '', q); dispatchEvent(new Event('popstate')) }"
        with self.updating():
            self.page.evaluate(script, query)
        self.page.evaluate("document.querySelectorAll('.until-visit').forEach(tag => tag.remove())")
        self.settle()
        return self

    def style(self, rules):
        self.page.add_style_tag(content=rules).evaluate("tag => tag.className = 'for-test'")

    def curves_only(self):
        """A hidden chart is not drawn, and drawing is most of the time of an update."""
        self.style(".maps figure, .surfaces figure { display: none }")
        return self

    def tidy(self):
        """Undo what a link does not set. Charts are hidden, to save drawing them meanwhile."""
        hiding = self.page.add_style_tag(content="figure { display: none }")
        hiding.evaluate("tag => tag.className = 'until-visit'")
        self.page.set_viewport_size({"width": 1440, "height": 900})
        self.page.evaluate("""() => {
            document.querySelectorAll('.for-test').forEach(tag => tag.remove());
            document.documentElement.dataset.theme = 'off';
            dash_clientside.charts.resetAll();
        }""")

    def settle(self, after=0):
        """Wait until a request later than number `after` has been answered and painted."""
        self.page.wait_for_function(
            "after => document.body?.dataset.sent > after && !dash_clientside.view.isBusy()",
            arg=after,
        )
        self.page.evaluate("new Promise(done => requestAnimationFrame(() => setTimeout(done, 50)))")

    @contextmanager
    def updating(self):
        sent = int(self.page.evaluate("document.body.dataset.sent"))
        yield
        self.settle(sent)

    def control(self, name):
        """The control, with its group unfolded."""
        found = self.page.locator(f"#{name}")
        found.evaluate("element => element.closest('details')?.setAttribute('open', '')")
        return found

    def type(self, name, text):
        with self.updating():
            box = self.control(name)
            box.fill(str(text))
            box.press("Enter")

    def choose(self, name, label):
        with self.updating():
            self.control(name).get_by_text(label, exact=True).click()

    def grab(self, slider):
        """Press on a slider's thumb. Returns the function that moves it to a share of its track."""
        track = self.control(slider).locator(".dash-slider-track").bounding_box()
        self.control(slider).get_by_role("slider").hover()
        self.page.mouse.down()
        return lambda share: self.page.mouse.move(track["x"] + share * track["width"], track["y"])

    def drag(self, slider, share):
        with self.updating():
            self.grab(slider)(share)
            self.page.mouse.up()

    def button(self, name):
        """The button, with its menu open."""
        found = self.page.locator("button:visible, .menu button").filter(has_text=name).first
        found.evaluate("element => element.closest('details')?.setAttribute('open', '')")
        return found

    def press(self, name):
        with self.updating():
            self.button(name).click()

    def downloaded(self, button):
        with self.page.expect_download() as download:
            button.click()
        return Path(download.value.path()).read_bytes()

    def report(self, *more_pages):
        self.button("Download report").click()
        dialog = self.page.get_by_role("dialog")
        for name in more_pages:
            dialog.get_by_label(name).check()
        return self.downloaded(dialog.get_by_role("button", name="Make the report")).decode()

    def text(self, name):
        return self.page.locator(f"#{name}").inner_text()

    def number(self, name):
        return float(self.text(name).replace("−", "-").replace(",", ""))

    def value(self, name):
        return self.page.locator(f"#{name}").input_value()

    def look_at(self, name):
        """A chart is drawn once it is on screen."""
        chart = self.page.locator(f"#{name}")
        chart.evaluate("frame => frame.scrollIntoView({ block: 'nearest' })")
        self.page.wait_for_selector(f"#{name}:not([data-outdated]) .js-plotly-plot")

    def chart(self, name, expression):
        """Evaluate `expression` on the Plotly element `plot`."""
        self.look_at(name)
        return self.page.locator(f"#{name} .js-plotly-plot").evaluate(f"plot => {expression}")

    def until_chart(self, name, condition):
        self.page.locator(f"#{name}").wait_for()
        self.look_at(name)
        plot = f"document.querySelector('#{name} .js-plotly-plot')"
        self.page.wait_for_function(f"(plot => plot?._fullLayout && ({condition}))({plot})")
