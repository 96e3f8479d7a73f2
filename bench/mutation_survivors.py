"""The mutants that no test kills, as patterns of their labels, and why each is harmless."""

HARMLESS = {
    "a measured float exactly on its limit may fall either way": [
        "transmitter.*: edge: self._reversals > _NOISY =>*",
        "evidence.read: edge: self.head > *",
        "evidence._judge_stillness: edge: *",
        "evidence._judge_head: edge: *",
        "evidence._judge_flow: edge: self.flow < least =>*",
        "evidence._add_load: edge: kw > *",
        "hazards.over_pressure: edge: *",
        "hazards._delivery_missing: edge: seen.flow < *",
        "hazards.burst: edge: seen.flow *",
        "hazards.end_of_curve: edge: seen.flow *",
        "hazards._cannot_hold: edge: *",
        "hazards.dead_head: edge: seen.head > *",
        "hazards.water_wanted: edge: *",
    ],
    "equal values never come there, or give the same result": [
        "transmitter._take: edge: reading > self.value =>*",
        "veto.apply: edge: * => group.speed_min < speed <= top",
        "veto.apply: edge: speed > top =>*",
    ],
    "a first value that is replaced before any pump can start, or never read": [
        "starts.__init__: constant: self._gap_left_ms = 0 =>*",
        "evidence.__init__: *: self._pumped_ms = self._fill_ms = 0 =>*",
        "evidence.__init__: constant: (0.0, False) =>*",
        "evidence.__init__: constant: ((0.0, False), 0.0) =>*",
        "evidence.__init__: constant: self._head_must_move = False =>*",
        "evidence.__init__: constant: self.working = False =>*",
        "alarms.__init__: constant: ?0? =>*",
    ],
    "a millisecond, in what is weighed twice a second": [
        "evidence._judge_fill: constant: (0, *) => (1, *)",
        "alarms: constant: * => ('*_sensor', *, 1, WARN, CLEARS, 0)",
        "alarms: constant: * => ('pump_fault', *, 1, WARN, CLEARS, 0)",
    ],
    "a delay or a wait below zero is none": [
        "alarms: constant: * => (*, -1, *)",
        "alarms: constant: * => (*, -1)",
    ],
    "advice has no delay of its own, and a latch no wait": [
        "alarms: constant: * => (*, None, 1, *)",
        "alarms: constant: * => (*, LATCHES, 1)",
    ],
    "a code that only has to differ from the others": [
        "alarms: constant: * => WARN = -1",
        "alarms: constant: * => RAMP_DOWN = 3",
        "alarms: constant: * => CLEARS = -1",
        "alarms: constant: * => LATCHES = 3",
        "veto: constant: -1.0 =>*",
    ],
    "a guard that only saves time, or says outright what holds anyway": [
        "evidence._weigh_pumps: branch: * => self._speed_of(number, commands)",
        "hazards.water_wanted: clause: seen.meter.usable and * => seen.flow > *",
        "layer.watch: branch: if causes or bank.active or reset: => if True:",
        "layer.enforce: clause: * => self._may_ramp_down()",
    ],
    "it is there for the type checker": [
        "layer: *TYPE_CHECKING*",
        "layer.__init__: clause: hazard and isinstance(delay, str) => isinstance(delay, str)",
        "layer.__init__: clause: hazard and isinstance(delay, int) => hazard",
    ],
}
