"""Panels as text, and answers that are recalled whole."""

import json

from callbacks import form
from callbacks.request import as_text
from tests.callbacks.asking import SMALL, Answer, values


def test_a_panel_is_plain_ascii_that_reads_back_as_it_was():
    props = {"note": {"children": "<b>σ</b> is −1 \\/ 𝑉\u2028"}}
    text = as_text(props)
    assert text.isascii()
    assert not set("<>/") & set(text)
    assert json.loads(text) == props


def test_a_final_answer_is_recalled_without_reading_the_form_and_a_draft_never_is(monkeypatch):
    held = values(**SMALL, volatility="31.25")
    draft, final = Answer(held, settled=False, slow=True), Answer(held)
    assert [draft.reply["draft"], final.reply["draft"]] == [True, False]
    assert "a draft" in str(draft.caption)
    assert "a draft" not in str(final.caption)
    assert "refining" not in final.text("endogenous-method")
    monkeypatch.setattr(form, "question_from", None)
    again = Answer(held, settled=False, slow=True)
    assert (again.props, again.caption, again.reply["draft"]) == (final.props, final.caption, False)
