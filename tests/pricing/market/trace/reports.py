"""Simulated TRACE reports. Raw TRACE is licensed, so none of it is here."""

import csv

from pricing.market.trace.cleaning import clean_trace

OLD, LATER, NEW = "2010-03-01", "2010-03-04", "2014-03-03"
_COLUMNS = {
    "fate": "fate",
    "bond": "cusip_id",
    "day": "trd_exctn_dt",
    "time": "trd_exctn_tm",
    "number": "msg_seq_nb",
    "to": "orig_msg_seq_nb",
    "status": "trc_st",
    "as_of": "asof_cd",
    "price": "rptd_pr",
    "rate": "yld_pt",
    "sign": "yld_sign_cd",
}
STANDARD = _COLUMNS | {"volume": "ascii_rptd_vol_tx"}
ENHANCED = _COLUMNS | {
    "volume": "entrd_vol_qt",
    "filed": "trd_rpt_dt",
    "filed_at": "trd_rpt_tm",
    "side": "rpt_side_cd",
    "party": "cntra_mp_id",
}


def report(fate, number, status="T", day=OLD, **more):
    """`fate` is "kept", or anything else for a report that must go. The filter only copies it."""
    usual = {"time": "10:00:00", "price": 100, "rate": 5, "volume": 1000, "side": "S", "party": "C"}
    return (
        usual | {"fate": fate, "number": number, "status": status, "day": day, "filed": day} | more
    )


def write(path, layout, stories, separator=","):
    """Each story happens to a bond of its name, with message numbers that all the others reuse."""
    with open(path, "w", newline="") as file:
        writer = csv.writer(file, delimiter=separator)
        writer.writerow(layout.values())
        for name, reports in stories.items():
            writer.writerows(
                [({"bond": name} | each).get(key) for key in layout] for each in reports
            )
    return path


def read(path):
    with open(path, newline="") as file:
        return list(csv.DictReader(file))


def cleaned(folder, layout, stories, **options):
    """The report, the rows that were marked to be kept, and the rows that were."""
    source = write(folder / "in.csv", layout, stories)
    found = clean_trace(source, folder / "out.csv", **options)
    return found, [row for row in read(source) if row["fate"] == "kept"], read(folder / "out.csv")
