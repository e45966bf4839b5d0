"""The Convergence page: every engine on the current bond."""

from __future__ import annotations

from dash import html

from layouts import parts
from layouts.controls import control, graph
from layouts.fields.kinds import Choice
from layouts.figures import style
from layouts.figures.race import ENGINES, error, floor
from layouts.text import NO_VALUE, fixed
from pricing.analytics.convergence import Race

CHART, TABLE, REFERENCE = "race-chart", "race-table", "race-reference"
DRAFT = "A draft, with only each engine's roughest run. "
SIDE = Choice(
    "race_model",
    "Default",
    "Which of the two bonds on the Compare page the engines price.",
    "endogenous",
    {side: model.name for side, model in style.MODELS.items()},
)
_METHODS = {
    "closed_form": "An exact expression",
    "one_factor": "An implicit grid in the short rate alone",
    "spectral": "A Fourier series, one step a coupon period",
    "lattice": "A fourth-order stencil on a fixed grid",
    "issuer": "A grid that follows the firm's default boundary",
    "simulation": "Random paths, with a policy from bins",
    "chebyshev": "Child's Chebyshev interpolation",
    "binomial": "Acharya and Carpenter's binomial lattice",
    "numeraire": "Wong and Hodges' trees",
}


def reference(race: Race) -> str:
    best = race.reference
    return (
        f"Errors are measured from a dirty price of {best.dirty_price:,.6f} ± {floor(race):.1g}, "
        f"from the {ENGINES[best.engine].name.lower()} engine. Times are this server's. A printed "
        "method is timed for one price; the others also give an error estimate and the risk."
    )


def table(race: Race, tolerance: float, *, is_draft: bool = False) -> html.Div:
    rows, missed = [], "Not yet" if is_draft else "Not reached"
    for name, trials in race.trials.items():
        last = trials[-1]
        # One lucky run does not count: every finer one must be within the tolerance too.
        misses = [n for n, trial in enumerate(trials) if error(race, trial) > tolerance]
        within = trials[misses[-1] + 1 :] if misses else trials
        off = error(race, last)
        rows.append(
            [
                ENGINES[name].name,
                _METHODS[name],
                last.setting,
                fixed(last.dirty_price, 4),
                f"{off:.1g}" if off > floor(race) else f"under {floor(race):.1g}",
                fixed(within[0].seconds, 0, 1000) if within else missed,
            ]
        )
    rows += [
        [ENGINES[name].name, f"Cannot price {feature}", *[NO_VALUE] * 4]
        for name, feature in race.refusals.items()
    ]
    header = ("Engine", "Method", "Finest run", "Its price", "Its error", "To the tolerance (ms)")
    return parts.table(header, rows, words=(1, 2))


PAGE = parts.Page(
    "convergence",
    "Convergence",
    7,
    [
        parts.introduction(
            "How fast each engine gets this bond right",
            "Every engine that can price the bond is run on finer and finer grids.",
        ),
        parts.row("race", "Error against run time", [control(SIDE)], graph(CHART)),
        parts.row("", "The engines", [], html.Div(id=TABLE)),
        html.P(id=REFERENCE, className="source"),
    ],
    (SIDE,),
    group="Tools",
)
