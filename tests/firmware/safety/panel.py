"""The safety layer alone, on readings and commands set by hand.

Every pump gives H = 100·α² − 0.04·q², with q in l/s: it shuts off at 100 m and runs out at 50 l/s.
One that is 15 % weak still gives 5·√(100·α² − H / 0.85), which the tests call its sure flow.
The setpoint is 50 m at every flow. The meter spans 100 l/s, and the gauge 200 m.
"""

from math import nan

from consigna.control import alarms
from consigna.control.config import Config
from consigna.control.safety import layer
from consigna.control.signals import RUNNING, Commands, Readings
from consigna.control.timers import step_seconds

LOST = nan
DRIVE = {
    "count": 2,
    "standby": 0,
    "variable": True,
    "soft": False,
    "head": [100, 0, -40_000],
    "speed_min": 0.5,
    "speed_max": 1.0,
    "manual_speed": 0.8,
    "ramp_s": 5,
    "dry_kw": 10,
    "min_run_s": 60,
    "min_rest_s": 10,
    "starts_per_hour": 60,
}
FIXED = {**DRIVE, "variable": False}
TABLES = {
    "sensor": {"flow_span": 0.1, "head_span": 200},
    "suction": {},
    "storage": {},
    "loop": {
        "gain": 1,
        "flow_filter_s": 5,
        "setpoint_ramp_s": 60,
        "stage_up_s": 3,
        "stage_down_s": 30,
        "transfer_s": 6,
        "fast_error": 0.03,
    },
    "duty": {"start_gap_s": 2, "restart_s": 10, "rotation_h": 24, "exercise_h": 168, "exercise_s": 10},
    "sleep": {"enabled": False, "flow": 0.001, "delay_s": 30, "boost": 0.08, "wake": 0.03},
    "fill": {"head": 10, "flow": 0.01, "time_s": 100},
    "protection": {
        "head_max": 120,
        "dry_run_s": 10,
        "burst_flow": 0.06,
        "burst_s": 30,
        "burst_stops": True,
        "dead_head_flow": 0.001,
        "dead_head_s": 100,
        "end_of_curve": 0.2,
        "end_of_curve_s": 45,
        "frozen_s": 0,
        "wear": 0.08,
        "retries": 2,
        "safe_pumps": 0,
    },
}
INLET = {"span": 50, "bottom": -10}
PATIENT = {"dry_run_s": 9000, "burst_s": 9000, "dead_head_s": 9000, "end_of_curve_s": 9000}


def station(groups=(DRIVE,), setpoint=(50, 0, 0), efficacy=1, **changes):
    """The compiled config. A change names a table, or a key of `protection`."""
    tables = {name: {**table, **changes.pop(name, {})} for name, table in TABLES.items()}
    assert set(changes) <= set(tables["protection"])
    tables["protection"].update(changes)
    stage = {"flow": 0, "counts": [1] * len(groups), "integral_s": 3, "efficacy": efficacy}
    return {
        "format": 1,
        "mode": "flow",
        "regulation": "shared",
        "hysteresis": 0,
        "setpoint": list(setpoint),
        "flow_limit": 0.1,
        "groups": list(groups),
        "junctions": [],
        "stages": [stage],
        **tables,
    }


def at_level(level, group=DRIVE):
    """Pumps whose water stands this far above the header."""
    return {**group, "source": {"level": level, "junction": -1, "loss": [0, 0], "shared_loss": [0, 0]}}


def bit(name):
    return 1 << alarms.NAMES.index(name)


class Panel:
    """Just powered up. `asked` has a speed for each pump that is to run, and None for one that is not."""

    def __init__(self, **changes):
        config = Config(station(**changes))
        self.safety = layer.Safety(config)
        self.evidence = self.safety.evidence
        self.readings = Readings(config.pump_count)
        self.commands = Commands(config.pump_count)
        self.asked, self.state, self.advised = (), RUNNING, 0
        self.set(head=50, flow_ls=20, suction=0)

    def set(self, **inputs):
        for name, value in inputs.items():
            if name == "flow_ls":
                name, value = "flow", value / 1000
            owner = self if name in ("asked", "state", "advised") else self.readings
            assert hasattr(owner, name)
            setattr(owner, name, value)

    def step(self, dt_ms=500, **inputs):
        self.set(**inputs)
        commands, asked = self.commands, [*self.asked, None, None, None][: len(self.commands.run)]
        commands.run = [speed is not None for speed in asked]
        commands.speed = [0.7 if speed is None else speed for speed in asked]
        commands.state = self.state
        self.safety.watch(dt_ms, step_seconds(dt_ms), self.readings, self.advised)
        self.safety.enforce(step_seconds(dt_ms), commands)
        return self

    def hold(self, seconds, dt_ms=500, **inputs):
        self.set(**inputs)
        for _ in range(round(1000 * seconds / dt_ms)):
            self.step(dt_ms)
        return self

    def glide(self, slope, seconds=40):
        """Bring the head along a straight line, in m/s, to where it is now. Its filter lags by 0.3 s."""
        end = self.readings.head + 0.3 * slope
        for left in range(2 * seconds, -1, -1):
            self.step(head=end - slope * left / 2)
        return self

    def seconds_until(self, condition, dt_ms=500, within_s=700, **inputs):
        """None if it never holds."""
        self.set(**inputs)
        for steps in range(1, 1000 * within_s // dt_ms + 1):
            if condition(self.step(dt_ms)):
                return steps * dt_ms / 1000
        return None

    def press_reset(self):
        return self.step(100, reset=False).step(400, reset=True).step(reset=False)

    @property
    def alarms(self):
        return alarms.names(self.commands.alarms)

    @property
    def speeds(self):
        """As they go out, with None for a pump that stands."""
        return [
            speed if run else None for run, speed in zip(self.commands.run, self.commands.speed, strict=True)
        ]


def running(asked=(1.0,), **changes):
    """A station that has held 50 m at 20 l/s for long enough to settle."""
    panel = Panel(**changes).hold(50, dt_ms=1000, asked=asked)
    assert not panel.alarms
    return panel


def settled(config=None, asked=(1.0,), slope=0.0, **inputs):
    """The evidence of these readings, in a station whose long delays never run out."""
    panel = Panel(**{**PATIENT, **(config or {})})
    panel.set(asked=asked, **inputs)
    return (panel.glide(slope, 60) if slope else panel.hold(60, dt_ms=1000)).evidence


def alarmed(panel):
    return bool(panel.alarms)


def clear(panel):
    return not panel.alarms
