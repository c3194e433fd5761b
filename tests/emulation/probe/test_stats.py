import pytest

from halo_sdn.emulation.probe.stats import FrameLog

PERIOD, LATENCY = 0.001, 0.004


def stream(frames, lost=()):
    record = FrameLog()
    for number in range(frames):
        record.send(100 + number * PERIOD)
        if number not in lost:
            record.arrive(number, 100 + number * PERIOD + LATENCY)
    return record


@pytest.mark.parametrize(
    "lost", [range(0), range(40, 70), range(30), range(70, 100), range(100)], ids=str
)
def test_the_gap_is_one_period_more_than_the_frames_lost_wherever_they_lie(lost):
    tally = stream(100, lost).close(100, PERIOD)
    assert (tally.sent, tally.lost) == (100, len(lost))
    assert tally.gap_ms == pytest.approx(len(lost) + 1)
    assert tally.flowing == (99 not in lost)


def test_a_frame_under_way_is_waited_for_and_then_given_up():
    record = stream(10, lost={9})
    assert not record.settled(10, now=100.5, patience=1)
    assert record.settled(9, now=100.5, patience=1)
    assert record.settled(10, now=101.1, patience=1)
    assert record.close(10, PERIOD).lost == 1
    record.arrive(9, 101.2)
    assert record.close(10, PERIOD).late == 1


def test_windows_share_no_frame_and_miss_none():
    record = stream(100, lost={10, 60, 61})
    first, second = record.close(50, PERIOD), record.close(100, PERIOD)
    assert (first.sent, first.lost, second.sent, second.lost) == (50, 1, 50, 2)


def test_a_mark_forgets_losses_but_not_faults():
    record = stream(10, lost={3, 9})
    record.arrive(5, 101)
    record.skip()
    record.arrive(9, 101)
    tally = record.close(10, PERIOD)
    assert (tally.sent, tally.late, tally.duplicated) == (0, 0, 1)
