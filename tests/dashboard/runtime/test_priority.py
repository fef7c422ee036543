"""Long work stands aside for short steps."""

from contextvars import Context
from itertools import count
from threading import Condition, Event, Thread
from types import SimpleNamespace

import pytest

from loadlens.core.model.pace import ON_PAUSE, paced
from loadlens.dashboard.runtime import priority


def long_work(turns, done, after=0):
    started = Event()

    def work():
        turns.give_way(after)
        started.set()
        done.extend(paced(range(5), 2))

    thread = Thread(target=work, daemon=True)
    thread.start()
    started.wait()
    return thread


def test_paced_gives_every_item_and_pauses_between_batches():
    seen = []

    def work():
        ON_PAUSE.set(lambda: seen.append("|"))
        seen.extend(paced("abcde", 2))

    Context().run(work)
    assert "".join(seen) == "|ab|cd|e|"
    assert list(paced("abc", 2)) == ["a", "b", "c"]


@pytest.mark.parametrize("uptime", [0.0, 1e6])
def test_it_waits_for_the_last_step_to_end(monkeypatch, uptime):
    waiting = Event()

    class Watched(Condition):
        def wait(self, timeout):
            waiting.set()
            return super().wait(timeout)

    monkeypatch.setattr(priority, "Condition", Watched)
    monkeypatch.setattr(priority, "time", SimpleNamespace(monotonic=count(uptime, 0.001).__next__))
    monkeypatch.setattr(priority, "SHORT", 600)
    turns, done = priority.Priority(), []
    turns.begin("one")
    turns.begin("another")
    thread = long_work(turns, done)
    assert waiting.wait(60)
    waiting.clear()
    turns.end("one")
    assert waiting.wait(60) and done == []
    turns.end("another")
    thread.join(60)
    assert done == [0, 1, 2, 3, 4]


def test_a_step_does_not_wait_for_itself(monkeypatch):
    monkeypatch.setattr(priority, "SHORT", 600)
    turns, done = priority.Priority(), []
    turns.begin("mine")
    long_work(turns, done, after=600).join(60)
    assert done == [0, 1, 2, 3, 4]


def test_a_thread_that_inherits_the_context_does_not_wait(monkeypatch):
    monkeypatch.setattr(priority, "SHORT", 600)
    turns, context, done = priority.Priority(), Context(), []
    turns.begin("one")
    context.run(turns.give_way)
    thread = Thread(target=context.run, args=(lambda: done.extend(paced("ab")),), daemon=True)
    thread.start()
    thread.join(60)
    assert done == ["a", "b"]


def test_it_ends_even_if_a_step_never_does():
    turns, done = priority.Priority(), []
    turns.begin("first")
    long_work(turns, done).join(60)
    assert done == [0, 1, 2, 3, 4]


def test_it_has_a_quarter_of_the_time_between_steps_that_follow_closely(monkeypatch):
    """On a made-up clock, each step takes 90 ms and the next begins at once. The work is 3000 batches of 1 ms."""
    clock = SimpleNamespace(now=0.0)
    monkeypatch.setattr(priority, "time", SimpleNamespace(monotonic=lambda: clock.now))

    class StepsInARow(Condition):
        def wait_for(self, predicate, timeout):
            clock.now += 0.09

    monkeypatch.setattr(priority, "Condition", StepsInARow)
    busy = priority.Priority()

    def work():
        busy.give_way()
        for _ in paced(range(3000), 1):
            busy.begin("step")
            clock.now += 0.001

    Context().run(work)
    assert clock.now == pytest.approx(4 * 3.0, rel=0.05)
