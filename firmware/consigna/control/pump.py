"""What the controller knows about one pump: its part in the flow, its speed and its record."""

from consigna.control.config import Group

_LAG = 0.02  # of rated speed


class Pump:
    def __init__(self, number: int, group_index: int, group: Group) -> None:
        self.number = number
        self.group_index = group_index
        self.group = group
        self.curve = group.curve
        self.speed_min = group.speed_min

        self.available = True  # no fault, and not switched off
        self.by_hand = False
        self.staged = False  # it counts towards the stage
        self.running = False  # the run command
        self.stopping = False  # along its stop ramp
        self.regulates = group.variable
        self.top_speed = group.speed_max  # the speed it holds, if it does not regulate
        self.load = 1.0  # how much of its share it carries: less while it joins or leaves
        self.easing = 0.0  # taken off its speed once it has no load, in case it is stronger than its curve
        self.capacity = 0.0  # its flow at top speed and the present head
        self.target = 0.0  # the α that the regulator asks for
        self.speed = 0.0  # the α that it has reached along its ramp
        self.seen_speed = 0.0  # the same, as late as the head shows it

        self.starts = 0
        self.past_run_s = 0  # of the runs that have ended
        self.switched_s = 0  # the duty clock at its last start or stop

    def run_s(self, now_s: int) -> int:
        return self.past_run_s + (now_s - self.switched_s if self.running else 0)

    def may_stop(self, now_s: int) -> bool:
        return now_s - self.switched_s > self.group.min_run_s

    def switch(self, now_s: int, running: bool) -> None:
        if running != self.running:
            self.past_run_s = self.run_s(now_s)
            self.switched_s, self.running = now_s, running
            self.starts += running

    def ramp(self, step_s: float) -> bool:
        """Move towards the target. True while that is still some way off."""
        if self.stopping or not self.running:
            self.speed = max(0.0, self.speed - step_s / self.group.stop_ramp_s)
            return False
        wanted = self.target * (1 - self.easing)
        gap = (wanted if wanted > self.speed_min else self.speed_min) - self.speed
        most = step_s / self.group.ramp_s
        if -most <= gap <= most:
            self.speed += gap
            return False
        self.speed += most if gap > 0 else -most
        return abs(gap) > most + _LAG
