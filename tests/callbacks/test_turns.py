"""Who runs next. The tests set the clocks, so nothing here depends on real time."""

import pytest

from callbacks import turns
from tests.callbacks.asking import SMALL, ask


class Floor:
    def __init__(self, monkeypatch):
        self.now, self.queue = 100.0, turns._Queue()
        monkeypatch.setattr(turns, "monotonic", lambda: self.now)
        monkeypatch.setattr(turns, "_POLL_SECONDS", 0)
        monkeypatch.setattr(turns, "SLOW_AT_ONCE", 2)
        monkeypatch.setattr(turns, "_queue", self.queue)

    def arrive(self, used=0.0):
        turn = turns.Turn(lambda: None)
        turn.used = used
        self.queue.join(turn, is_slow=used > turns._QUICK)
        return turn

    def starts(self, *asking):
        return [self.queue.starts(turn) for turn in asking]


@pytest.fixture
def floor(monkeypatch):
    return Floor(monkeypatch)


def test_quick_requests_run_one_at_a_time_and_in_order(floor):
    first, second, third = (floor.arrive() for _ in range(3))
    assert floor.starts(second, first, second) == [False, True, False]
    floor.queue.leave(first)
    assert floor.starts(third, second) == [False, True]


def test_a_newcomer_passes_a_crowd_that_has_yet_to_prove_slow(floor):
    crowd = [floor.arrive(0.2) for _ in range(20)]
    floor.now += 20 * 0.2 + 1
    assert floor.starts(crowd[0]) == [True]
    newcomer = floor.arrive()
    floor.queue.pause(crowd[0])
    assert floor.starts(*crowd, newcomer) == 20 * [False] + [True]


def test_work_that_cannot_pause_is_passed(floor):
    stuck, behind = floor.arrive(), floor.arrive()
    assert floor.starts(stuck, behind) == [True, False]
    floor.now += 1.1 * turns._OVERDUE
    assert floor.starts(behind) == [True]


def test_slow_requests_step_aside_for_quick_ones_but_are_not_starved(floor):
    slow, other = floor.arrive(1), floor.arrive(1)
    assert floor.starts(slow) == [True]
    floor.now += 1.1 * turns._SLICE
    floor.queue.pause(slow)
    quick = floor.arrive()
    assert floor.starts(other, slow, quick) == [False, False, True]
    floor.now += 1.1 * turns._STEP_ASIDE
    assert floor.starts(other, slow) == [True, False]
    floor.queue.leave(quick)
    assert floor.starts(slow) == [True]


def test_a_running_slow_request_pauses_at_its_next_poll_when_a_quick_one_comes(floor):
    def give_up():
        raise TimeoutError

    floor.queue.join(slow := turns.Turn(give_up), is_slow=True)
    floor.queue._owed_at = floor.now + turns._STEP_ASIDE
    slow.take()
    slow.pause_if_due()
    assert floor.starts(floor.arrive()) == [True]
    with pytest.raises(TimeoutError):
        slow.pause_if_due()


def test_the_least_used_goes_first_until_another_has_waited_long(floor):
    long = floor.arrive(60)
    floor.now += 1
    short = floor.arrive(0.6)
    assert floor.starts(long, short) == [False, True]
    floor.now += 1
    floor.queue.pause(short)
    assert floor.starts(short, long) == [False, True]


def test_only_so_many_long_requests_are_under_way_unless_one_holds_up_a_short_one(floor):
    for _ in range(turns.MOST_LONG):
        turn = floor.arrive(3)
        turn.since -= 1
        assert floor.starts(turn) == [True]
        floor.queue.pause(turn)
    late = floor.arrive(3)
    late.since -= 10
    assert floor.starts(late) == [False]
    late.awaited_from.append(2.99)
    assert floor.starts(late) == [True]


def test_a_cached_answer_needs_no_place_in_the_queue(monkeypatch):
    monkeypatch.setattr(turns, "thread_time", lambda: 0.0)
    before = ask(**SMALL, volatility=46)
    monkeypatch.setattr(turns, "MOST_REQUESTS", 0)
    assert ask(**SMALL, volatility=46).props == before.props
    assert ask(**SMALL, volatility=47).status == str(turns.Busy())


def test_a_slow_request_that_left_the_queue_cannot_come_back_past_the_limit(monkeypatch):
    monkeypatch.setattr(turns, "MOST_SLOW", 1)
    queue, (first, second) = turns._Queue(), (turns.Turn(lambda: None) for _ in range(2))
    queue.join(first, is_slow=True)
    queue.leave(first)
    queue.join(second, is_slow=True)
    with pytest.raises(turns.Busy):
        queue.join(first)
