"""A slow page answers first with a draft, which leaves out its slow part and says so."""

import base64

import pytest

from pricing import market
from tests.callbacks.asking import SMALL, Answer, values

ANY_TIME = SMALL | {"call": "anytime", "call_start": 1}


def first(files=None, **changes):
    return Answer(values(**changes), settled=False, files=files or {})


@pytest.mark.parametrize(
    ("page", "slow_part", "element", "words"),
    [
        ("hedging", "key_rate_risk", "hedging-key-rate-table", "follow the draft"),
        ("convergence", "race", "race-reference", "roughest run"),
    ],
)
def test_a_draft_draws_without_the_slow_part_and_is_skipped_once_the_answer_is_known(
    monkeypatch, page, slow_part, element, words
):
    bond = SMALL | {"page": page, "volatility": 31.7}
    with monkeypatch.context() as patch:
        patch.delattr(f"callbacks.pages.{page}.{slow_part}")
        draft = first(**bond)
    assert draft.reply["draft"]
    assert draft.figures()
    assert words in draft.text(element)
    final = Answer(values(**bond))
    assert not final.reply["draft"]
    assert words not in final.text(element)
    assert first(**bond).reply["panels"] == final.reply["panels"]


def test_a_draft_of_the_race_marks_the_tolerance_that_was_asked_for():
    figure = first(**SMALL, page="convergence").figures()["race-chart"]
    assert figure["layout"]["shapes"][0]["y0"] == pytest.approx(0.01)


def test_market_data_does_not_wait_for_a_slow_bond_nor_read_a_users_file_twice():
    bond = ANY_TIME | {"page": "market", "volatility": 32.3}
    draft = first(**bond)
    assert draft.reply["draft"]
    assert draft.figures()
    data = base64.b64encode(market.example_file("rates").data).decode()
    own = first({"rates": {"name": "mine.csv", "data": data}}, **bond)
    assert not own.reply["draft"]
    assert own.figures()
