"""Every fault against every set of lost witnesses: the meter, the gauge and the drives' power."""

from itertools import combinations

import pytest

from consigna_sim.dynamic.scenario import Event
from tests.loop import TF, Run, span, with_pumps

STATION = with_pumps(TF, min_rest_s=0)
LOST_AT_S, FAULT_AT_S = 80, 110
WITNESSES = ("meter", "gauge", "power")
LOST_SETS = [" ".join(lost) for count in range(4) for lost in combinations(WITNESSES, count)]
FAULTS = {
    "dry run": Event("dry_run", FAULT_AT_S),
    "burst": Event("burst", FAULT_AT_S, size=3.0),
    "shut network": Event("demand", FAULT_AT_S, size=0.0),
    "low suction": Event("low_suction", FAULT_AT_S),
    "emergency stop": Event("emergency_stop", FAULT_AT_S),
}
# Why the pumps stand, and within how many seconds. The first entry whose witnesses are all lost applies.
EXPECTED = {
    "dry run": [
        ("meter gauge power", "safe", 60),
        ("meter gauge", "dry_run", 60),
        ("meter power", "end_of_curve", 60),
        ("", "dry_run", 60),
    ],
    "burst": [("meter gauge", "safe", 60), ("meter power", "end_of_curve", 90), ("", "burst", 60)],
    "shut network": [
        ("meter gauge", "safe", 60),
        ("gauge power", "dry_run", 60),  # a meter alone cannot tell the two apart
        ("gauge", "dead_head", 320),
        ("", "asleep", 90),
    ],
    "low suction": [("", "low_suction", 15)],
    "emergency stop": [("", "emergency_stop", 9)],
}


def run(event, lost, seconds):
    broken = {"meter": "flow_sensor", "gauge": "head_sensor"}
    events = [Event(kind, LOST_AT_S) for witness, kind in broken.items() if witness in lost]
    silent = frozenset(range(4) if "power" in lost else ())
    return Run(STATION, [0.5], FAULT_AT_S + seconds, event, *events, start="stopped", unreported_power=silent)


def own_alarms(trace):
    return [name for name in trace.alarms if name not in ("flow_sensor", "head_sensor", "low_pressure")]


@pytest.mark.parametrize("lost", LOST_SETS)
@pytest.mark.parametrize("fault", FAULTS)
def test_the_pumps_stand_in_time_and_for_the_right_reason(fault, lost):
    why, within_s = next(row[1:] for row in EXPECTED[fault] if set(row[0].split()) <= set(lost.split()))
    trace = run(FAULTS[fault], lost, within_s + 10)
    assert trace.running[span(LOST_AT_S - 1, LOST_AT_S)].any()
    assert not trace.speed[span(FAULT_AT_S + within_s)].any()
    assert (own_alarms(trace) or trace.states[-1:]) == [why]


@pytest.mark.parametrize("lost", [lost for lost in LOST_SETS if "meter gauge" not in lost])
def test_the_others_take_over_from_a_pump_that_trips(lost):
    trace = run(Event("pump_fault", FAULT_AT_S, pump=0), lost, 150)
    assert own_alarms(trace) == ["pump_fault"]
    assert trace.error_pct[-1] > -5


@pytest.mark.parametrize("lost", [lost for lost in LOST_SETS if "meter gauge" not in lost])
def test_an_inlet_that_leaps_stops_the_pumps_wherever_a_gauge_is_left(lost):
    trace = run(Event("suction", FAULT_AT_S, size=-150.0), lost, 15)
    assert own_alarms(trace) == ([] if "gauge" in lost else ["over_pressure"])
