"""Whatever the layer is handed, its limits hold. The oracles see only what goes in and what comes out."""

from copy import deepcopy
from itertools import pairwise
from math import inf, nan
from typing import NamedTuple

from hypothesis import example, given, settings
from hypothesis import strategies as st

from consigna.control.signals import AUTO, FILLING, HAND, OFF, RUNNING
from tests.firmware.safety.panel import DRIVE, FIXED, INLET, LOST, PATIENT, Panel, at_level, bit
from tests.float32 import load

PUMPS = 3
GAP_MS = 2000
URGENT = sum(map(bit, ["emergency_stop", "over_pressure", "dry_run", "dead_head", "end_of_curve"]))
GENTLE = bit("low_suction") | bit("burst")
LATCHING = bit("emergency_stop") | bit("burst") | bit("wear")
ALL = (1 << 14) - 1
ROUNDING = 1e-5


def each_pump(values):
    return st.lists(values, min_size=PUMPS, max_size=PUMPS)


def setting(name, values):
    return values.map(lambda value: {name: value})


WILD = st.sampled_from([nan, inf, -inf, -1.0, 0.0, 1e30]) | st.floats(width=32)
SPEED = st.floats(0, 1.25, width=32) | WILD
ASKED = setting("asked", each_pump(st.none() | SPEED))
ADVICE = st.sampled_from([0, 0, GENTLE, *(1 << alarm for alarm in range(14))]) | st.integers(0, ALL)
CALM = {"head": 50, "flow": 0.02, "suction": 5, "advised": 0, "low_suction": False, "emergency_stop": False}
CALM |= {"fault": [False] * PUMPS, "selector": [AUTO] * PUMPS, "power_kw": [nan] * PUMPS}
CHANGE = st.one_of(
    ASKED,
    st.just(CALM),
    st.just({"asked": [1.0] * PUMPS}),
    setting("advised", ADVICE),
    setting("head", st.floats(0, 200, width=32) | WILD),
    setting("flow_ls", st.floats(0, 100, width=32) | WILD),
    setting("suction", WILD),
    setting("offset", WILD),
    setting("speed", each_pump(SPEED)),
    setting("power_kw", each_pump(WILD)),
    setting("fault", each_pump(st.booleans())),
    setting("selector", each_pump(st.sampled_from([AUTO, HAND, OFF, -1]))),
    setting("state", st.sampled_from([FILLING, RUNNING, -1])),
    *(setting(name, st.booleans()) for name in ("reset", "no_flow", "low_suction", "emergency_stop")),
)
DT_MS = st.sampled_from([0, 1, 100, 500, 1000, 20_000, 1_000_000, 1 << 28]) | st.integers(0, 3000)


def moves(changes, dt_ms=DT_MS):
    """Each changes some inputs, and takes a few steps."""
    return st.lists(st.tuples(changes, dt_ms, st.sampled_from([1, 3, 12])), min_size=8, max_size=20)


STATION = st.fixed_dictionaries(
    {
        "speed_min": st.sampled_from([0.5, 0.0]),
        "speed_max": st.sampled_from([1.0, 1.125]),
        "stop_ramp_s": st.sampled_from([8, 5]),
        "min_rest_s": st.sampled_from([10, 0]),
        "starts_per_hour": st.sampled_from([2, 1, 60]),
        "head_max": st.sampled_from([120, 90]),
        "narrow": st.booleans(),
    }
)


class Step(NamedTuple):
    at_ms: int
    dt_ms: int
    asked: list
    out_of_use: list
    reset: bool
    known_causes: int
    alarms: int
    run: list
    speed: list


def build(station):
    """Two drives and a fixed pump. `narrow` gives the layer the boards' 32-bit floats."""
    limits = {key: value for key, value in station.items() if key in DRIVE or key == "stop_ramp_s"}
    groups = [{**DRIVE, **limits}, {**FIXED, **limits, "count": 1}]
    panel = Panel(groups=groups, head_max=station["head_max"], suction=INLET, frozen_s=10)
    if station["narrow"]:
        panel.safety = load("control.safety.layer").Safety(panel.evidence.config)
    return panel


def play(panel, script):
    """From power-up, with every pump asked for until all have had time to start."""
    steps, now_ms, readings = [], 0, panel.readings
    for change, dt_ms, count in [({"asked": [1.0] * PUMPS}, 3000, 7), *script]:
        for _ in range(count):
            now_ms += dt_ms
            commands = panel.step(dt_ms, **change).commands
            out_of_use = [
                f or s not in (AUTO, HAND) for f, s in zip(readings.fault, readings.selector, strict=True)
            ]
            causes = panel.advised | readings.emergency_stop * bit("emergency_stop")
            given_ = now_ms, dt_ms, panel.asked, out_of_use, readings.reset, causes
            steps.append(Step(*given_, commands.alarms, commands.run[:], commands.speed[:]))
    return steps


def check_each_command(station, steps):
    limits = [(station["speed_min"], station["speed_max"])] * 2 + [(1.0, 1.0)]
    for step in steps:
        for pump, (least, most) in enumerate(limits):
            if step.run[pump]:
                assert least <= step.speed[pump] <= most
                assert step.asked[pump] is not None
                assert not step.out_of_use[pump]
            else:
                assert step.speed[pump] == 0


def check_starts(station, steps):
    stopped_ms, starts_ms, was_running, last_ms = (
        [0] * PUMPS,
        [[] for _ in range(PUMPS)],
        [False] * PUMPS,
        -inf,
    )
    for step in steps:
        for pump in range(PUMPS):
            if step.run[pump] and not was_running[pump]:
                assert step.at_ms - stopped_ms[pump] >= 1000 * station["min_rest_s"]
                assert step.at_ms - last_ms >= GAP_MS
                assert (
                    sum(step.at_ms - at <= 3_600_000 for at in starts_ms[pump]) < station["starts_per_hour"]
                )
                starts_ms[pump].append(last_ms := step.at_ms)
            elif was_running[pump] and not step.run[pump]:
                stopped_ms[pump] = step.at_ms
        was_running = step.run


def check_trips(station, steps):
    for before, step in pairwise(steps):
        if step.alarms & URGENT or (step.alarms & GENTLE and station["stop_ramp_s"] == DRIVE["ramp_s"]):
            assert not any(step.run)
        elif step.alarms & GENTLE:
            fall = min(step.dt_ms, 1000) / 1000 / station["stop_ramp_s"]  # a ramp does not leap after a stall
            assert not step.run[2]
            for pump in (0, 1):
                slower = before.run[pump] and step.speed[pump] <= before.speed[pump] - fall + ROUNDING
                assert slower or not step.run[pump]


def check_latches(steps):
    for before, step in pairwise(steps):
        if not step.reset or before.reset:
            assert before.alarms & LATCHING & ~step.alarms == 0
        # Demand ends a dead head at once, while the pumps stand.
        assert step.known_causes & ~step.alarms & ~bit("dead_head") == 0


def check_all(station, script):
    steps = play(build(station), script)
    check_each_command(station, steps)
    check_starts(station, steps)
    check_trips(station, steps)
    check_latches(steps)


PLAIN = {"speed_max": 1.0, "stop_ramp_s": 8, "min_rest_s": 0, "starts_per_hour": 60, "head_max": 120}


@settings(max_examples=60)
@given(STATION, moves(CHANGE))
def test_no_limit_is_broken_whatever_the_readings_advice_and_commands(station, script):
    check_all(station, script)


@settings(max_examples=40)
@given(STATION, moves(ASKED | st.just({"asked": [None] * PUMPS})))
def test_no_limit_is_broken_by_commands_that_chatter(station, script):
    check_all(station, script)


@settings(max_examples=40)
@given(
    STATION, moves(ASKED | setting("advised", st.sampled_from([0, bit("low_suction")])), st.integers(0, 1000))
)
@example(
    {**PLAIN, "speed_min": 0.0, "narrow": False},
    [({"asked": [None] * PUMPS}, 1000, 3), ({"asked": [1.0] * PUMPS, "advised": bit("low_suction")}, 0, 1)],
)
def test_no_command_holds_up_a_slow_stop(station, script):
    check_all(station, script)


LATCH_INPUTS = st.fixed_dictionaries(
    {
        "reset": st.booleans(),
        "emergency_stop": st.booleans(),
        "advised": st.sampled_from([0, LATCHING, bit("wear")]),
    }
)


@settings(max_examples=25)
@given(STATION, moves(LATCH_INPUTS))
def test_a_latch_ends_only_on_a_reset_edge_with_its_cause_gone(station, script):
    check_latches(play(build(station), script))


@settings(max_examples=30)
@given(STATION, moves(CHANGE), CHANGE, DT_MS, st.integers(1, ALL))
def test_advice_adds_alarms_and_stops_and_takes_none_away(station, script, change, dt_ms, advice):
    plain = build(station)
    play(plain, script)
    advised = deepcopy(plain)
    plain.step(dt_ms, **change)
    advised.step(dt_ms, **{**change, "advised": plain.advised | advice})
    assert plain.commands.alarms & ~advised.commands.alarms == 0
    assert advised.commands.alarms & ~plain.commands.alarms & ~advice == 0
    assert advised.safety.tripped or not plain.safety.tripped


@settings(max_examples=60)
@given(
    shutoff=st.floats(20, 500),
    slope=st.floats(-500, 0),
    level=st.floats(-200, 15),
    head_max=st.floats(20, 200),
    head=st.sampled_from([LOST, inf, 0.0]),
    flow_ls=st.sampled_from([LOST, 20]),
    asked=SPEED,
)
def test_a_blind_speed_passes_the_head_limit_only_where_no_slower_one_is_allowed(
    shutoff, slope, level, head_max, head, flow_ls, asked
):
    group = at_level(level, {**DRIVE, "head": [shutoff, slope, -40_000]})
    panel = Panel(groups=[group], head_max=head_max, **PATIENT).hold(15, 1000, head=head, flow_ls=flow_ls)
    speed = panel.step(asked=[asked]).commands.speed[0]
    strength = 1.0 if flow_ls == 20 else 1.15
    assert speed <= DRIVE["speed_min"] or level + strength * shutoff * speed**2 <= head_max + ROUNDING
