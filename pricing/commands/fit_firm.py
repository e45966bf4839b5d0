"""`bondscope fit-firm FILE`."""

from __future__ import annotations

import argparse
import json
from pathlib import Path

from pricing.commands import Commands, warn
from pricing.commands._curve import add_curve, scenario_from
from pricing.commands._terminal import add_tolerance, as_lines, guarded, progress_bar
from pricing.market.shares import fit_firm


def add_to(commands: Commands) -> None:
    command = commands.add_parser("fit-firm", help="infer the firm's assets from its shares")
    command.add_argument("file", type=Path, help="a scenario, as JSON")
    for name, is_required, meaning in (
        ("equity-value", True, "the market value of all shares"),
        ("equity-volatility", True, "for one year, as a decimal"),
        ("equity-rate-correlation", False, "of share returns with changes in the short rate"),
        ("debt", False, "without firm.debt: the face of all debt; default bond.face"),
        ("dividends", False, "a year, on all shares; with the coupons they set the payout"),
    ):
        command.add_argument(
            f"--{name}", type=float, required=is_required, metavar="X", help=meaning
        )
    add_tolerance(command)
    command.add_argument("--json", action="store_true", help="print the fit and its scenario")
    add_curve(command)
    command.set_defaults(run=guarded(_run))


def _run(options: argparse.Namespace) -> int:
    scenario = scenario_from(options)
    with progress_bar():
        fit = fit_firm(
            scenario,
            options.equity_value,
            options.equity_volatility,
            options.equity_rate_correlation,
            debt=options.debt,
            dividends=options.dividends,
            tolerance=options.tolerance,
        )
    figures = {
        "asset_value": fit.asset_value,
        "asset_volatility": fit.scenario.firm.volatility,
        "asset_rate_correlation": fit.scenario.firm.rate_correlation,
        **({} if options.dividends is None else {"payout": fit.scenario.firm.payout}),
        "converged": fit.converged,
    }
    if options.json:
        more = {"residuals": fit.residuals, "reason": fit.reason, "warning": fit.warning}
        print(json.dumps({**figures, **more, "scenario": fit.scenario.to_dict()}, indent=2))
    else:
        print(as_lines(figures | {f"{name}_residual": gap for name, gap in fit.residuals.items()}))
    if remark := fit.reason or fit.warning:
        warn(remark)
    return 0 if fit.converged else 1
