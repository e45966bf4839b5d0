"""Whatever a message holds, the server answers it without failing."""

import base64
import json

import orjson
from hypothesis import given, settings
from hypothesis import strategies as st

from callbacks import actions, files, links, reply
from tests.callbacks.asking import SMALL, act, values
from tests.pricing.market.reading.test_damage import EDITS, SEARCH, damaged

# Learn prices nothing, so the search is quick, and what it tries is the message's shape.
HELD = values(**SMALL, page="learn")
PINNED = HELD | {"pinned": values(call_steps="5: 101; 8: 100")}
JUNK = st.recursive(
    st.none()
    | st.booleans()
    | st.floats()
    | st.integers()
    | st.sampled_from(["", "\ud800", "cir", "rates", "data", "corrections", "x" * 300]),
    lambda inner: st.lists(inner, max_size=2) | st.dictionaries(inner.map(str), inner, max_size=2),
    max_leaves=3,
)


def assert_is_sound(answer):
    """It can be sent, and does not refer the user to a traceback in the log."""
    assert b"server's log" not in orjson.dumps(answer)


@SEARCH
@given(
    st.sampled_from(list(actions._ACTIONS)),
    st.sampled_from([name for name in HELD if name != "page"]),
    st.sampled_from(["number", "job", "files", "name", "subject", "settled", "other"]),
    JUNK,
)
def test_junk_anywhere_in_a_message_gets_a_sound_answer(action, control, part, junk):
    sound = {"name": action, "subject": "", "values": HELD}
    for message in (sound | {"values": HELD | {control: junk}}, sound | {part: junk}, junk):
        assert_is_sound(reply.answer(message))
        assert_is_sound(actions.act(message))


@SEARCH
@given(EDITS)
def test_a_damaged_link_opens_as_a_view_that_makes_a_sound_link(edits):
    query = damaged(links.query(PINNED).encode(), edits).decode(errors="replace")
    assert_is_sound(outcome := act("open_link", query))
    assert links.open_link(links.query(outcome["values"])).problems == []


@settings(SEARCH, max_examples=40)
@given(EDITS)
def test_a_damaged_scenario_file_opens_or_says_why_not(edits):
    data = damaged(json.dumps(json.loads(files.save(PINNED))).encode(), edits)
    assert_is_sound(outcome := act("open_file", base64.b64encode(data).decode()))
    assert "values" in outcome or "was not opened" in outcome["notice"][0]
