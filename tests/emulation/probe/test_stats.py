"""Losses and gaps, worked out from made-up times of sending and arrival."""

import pytest

from halo_sdn.emulation.probe.stats import FrameLog

PERIOD, LATENCY = 0.001, 0.004


def frame_log(frames, lost=()):
    log = FrameLog()
    for number in range(frames):
        log.note_sent(100 + number * PERIOD)
        if number not in lost:
            log.note_arrived(number, 100 + number * PERIOD + LATENCY)
    return log


@pytest.mark.parametrize(
    "lost", [range(0), range(40, 70), range(30), range(70, 100), range(100)], ids=str
)
def test_the_gap_is_one_period_more_than_the_frames_lost_wherever_they_lie(lost):
    stats = frame_log(100, lost).end_window(100, PERIOD)
    assert (stats.sent, stats.lost) == (100, len(lost))
    assert stats.gap_ms == pytest.approx(len(lost) + 1)
    assert stats.flowing == (99 not in lost)


def test_a_frame_under_way_is_waited_for_and_then_counted_as_lost():
    log = frame_log(10, lost={9})
    assert not log.resolved(10, now=100.5, timeout=1)
    assert log.resolved(9, now=100.5, timeout=1)
    assert log.resolved(10, now=101.1, timeout=1)
    assert log.end_window(10, PERIOD).lost == 1
    log.note_arrived(9, 101.2)
    assert log.end_window(10, PERIOD).late == 1


def test_windows_share_no_frame_and_miss_none():
    log = frame_log(100, lost={10, 60, 61})
    first, second = log.end_window(50, PERIOD), log.end_window(100, PERIOD)
    assert (first.sent, first.lost, second.sent, second.lost) == (50, 1, 50, 2)


def test_starting_a_window_forgets_losses_but_not_faults():
    log = frame_log(10, lost={3, 9})
    log.note_arrived(5, 101)
    log.start_window()
    log.note_arrived(9, 101)
    stats = log.end_window(10, PERIOD)
    assert (stats.sent, stats.late, stats.duplicated) == (0, 0, 1)
