"""The filter on reports with planted errors."""

from tests.pricing.market.trace.reports import ENHANCED, LATER, NEW, OLD, STANDARD, cleaned, report

KEPT, GONE = "kept", "gone"
BEFORE_2012 = {
    "twins": [report(KEPT, 1), report(KEPT, 2)],
    "cancelled": [report(GONE, "0001"), report(KEPT, 2), report(GONE, 3, "C", to="1.0")],
    "number reused": [report(KEPT, 1, day=LATER), report(GONE, 1), report(GONE, 2, "C", to=1)],
    "chain": [
        report(GONE, 1),
        report(GONE, 2, "W", to=1, price=101),
        report(KEPT, 3, "W", to=2, volume=2000),
    ],
    "correction cancelled": [
        report(GONE, 1),
        report(GONE, 2, "W", to=1),
        report(GONE, 3, "C", to=2),
    ],
    "orphans": [
        report(KEPT, 5, "W", to=1),
        report(GONE, 6, "C", to=2),
        report(GONE, 7, as_of="R", price=90, filed=LATER),
    ],
    "corrected later": [
        report(GONE, 1),
        report(GONE, 7, as_of="R", filed=LATER),
        report(KEPT, 8, as_of="A", filed=LATER),
    ],
    "one of two reversed": [
        report(KEPT, 1),
        report(GONE, 2),
        report(GONE, 7, as_of="X", filed=LATER),
    ],
    "both reversed": [
        *(report(GONE, n) for n in (1, 2)),
        *(report(GONE, n, as_of="R", filed=LATER) for n in (7, 8)),
    ],
    "reversed at another time": [
        report(GONE, 1),
        report(KEPT, 2, time="11:00:00"),
        report(GONE, 7, as_of="R", filed=LATER, time="12:00:00"),
    ],
    "only the replacement": [
        report(GONE, 7, as_of="R", filed=LATER),
        report(KEPT, 8, as_of="A", filed=LATER, time="10:30:00"),
    ],
    "reversal cancelled": [
        report(KEPT, 1),
        report(GONE, 7, as_of="R", filed=LATER),
        report(GONE, 8, "C", to=7, filed=LATER),
    ],
    "": [report(GONE, 1)],
    "strange": [report(GONE, 1, "Q"), report(GONE, 2, day="")],
}
UNMATCHED = {"unmatched_cancellations": 1, "unmatched_corrections": 1, "unmatched_reversals": 2}


def new(fate, number, status="T", **more):
    return report(fate, number, status, **{"day": NEW} | more)


def test_standard_reports_lose_exactly_their_planted_errors(tmp_path):
    stories = BEFORE_2012 | {
        "duplicate": [report(KEPT, 1), report(GONE, 1), report(KEPT, 1, day=LATER)],
        "later letters": [
            *(report(GONE, 1, "G"), report(GONE, 2, "H", to=1)),
            *(report(GONE, 3, "M"), report(GONE, 4, "I", to=3), report(KEPT, 5, "O", to=4)),
            *(report(GONE, 6, "M"), report(GONE, 7, "N", to=6)),
        ],
        "capped": [report(GONE, 1, volume="5MM+"), report(GONE, 2, as_of="R", volume=5_000_000)],
        "delayed": [report(KEPT, 1, as_of="D")],
    }
    found, planted, kept = cleaned(tmp_path, STANDARD, stories)
    assert kept == planted
    assert found.removed == {
        **{"no_cusip": 1, "no_date": 1, "unknown_status": 1, "duplicates": 1},
        **{"cancelled": 6, "corrected": 5, "cancellations": 7},
        **{"reversed": 5, "reversed_at_another_time": 1, "reversals": 8},
    }
    assert (found.layout, found.noted) == ("standard", UNMATCHED)


def test_enhanced_reports_lose_exactly_their_planted_errors_in_both_eras(tmp_path):
    stories = BEFORE_2012 | {
        "date corrected": [report(GONE, 1), report(KEPT, 2, "W", "2010-02-26", to=1, filed=OLD)],
        "reversal comes first": [
            report(GONE, 7, as_of="R", filed=LATER),
            report(KEPT, 8, as_of="A", filed=LATER),
        ],
        "x": [new(GONE, 1), new(KEPT, 2), new(GONE, 1, "X")],
        "x of another trade": [new(KEPT, 1), new(GONE, 1, "X", price=99)],
        "c withdraws": [new(GONE, 1), new(GONE, 1, "C"), new(KEPT, 2, "R", to=1, price=101)],
        "y points": [new(GONE, 1), new(KEPT, 2), new(GONE, 2, "Y", to=1, as_of="R")],
        "y alone": [new(KEPT, 1), new(GONE, 2, "Y", to=9)],
        "y across the change": [report(GONE, 1), report(GONE, 5, "Y", filed=NEW)],
        "era of the report": [report(GONE, 1, filed="2012-02-06"), report(GONE, 1, "C", filed=NEW)],
        "dealers": [
            new(KEPT, 1, party="D", time="10:00:30"),
            new(GONE, 2, party="D", side="B"),
            new(KEPT, 3, party="D", side="B", time="15:00:00"),
            new(KEPT, 4, side="B"),
        ],
        "affiliate": [new(KEPT, 1, party="A")],
    }
    found, planted, kept = cleaned(tmp_path, ENHANCED, stories)
    assert kept == planted
    assert found.rows_read - sum(found.removed.values()) == found.rows_written == len(kept)
    assert found.noted == {
        **{"unmatched_cancellations": 2, "unmatched_corrections": 1, "unmatched_reversals": 4},
        **{"unmatched_interdealer_buys": 1, "other_counterparties": 1},
    }


def test_each_screen_drops_only_its_own_kind(tmp_path):
    marks = {
        "agency": {"sell_cpcty_cd": "A", "cmsn_trd": "N"},
        "when-issued": {"wis_fl": "Y"},
        "special-price": {"spcl_trd_fl": "Y"},
        "primary-market": {"trdg_mkt_cd": "P1"},
        "long-settlement": {"days_to_sttl_ct": "008", "stlmnt_dt": "20140311"},
        "locked-in": {"lckd_in_ind": "Y"},
        "sale-condition": {"sale_cndtn_cd": "Z"},
        "as-of": {"as_of": "A"},
    }
    plain = {"buy_cpcty_cd": "A", "cmsn_trd": "N", "sale_cndtn_cd": "@", "stlmnt_dt": "20140310"}
    layout = {name: name for mark in (plain, *marks.values()) for name in mark} | ENHANCED
    stories = {name: [new(GONE, 1, **mark)] for name, mark in marks.items()}
    stories["plain"] = [new(KEPT, 1, **plain), new(GONE, 2, party="D", side="B")]
    found, planted, kept = cleaned(
        tmp_path, layout, stories, screens=marks, interdealer="drop-buys"
    )
    assert kept == planted
    assert all(found.removed[name.replace("-", "_")] == 1 for name in marks)
