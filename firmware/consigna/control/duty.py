"""Which pumps run, and when each starts or stops.

The pump with the fewest hours starts and the one with the most stops. One pump joins or leaves at a
time, and a pump joins before the one it replaces leaves. Only a fault, the selector switch, an order or a
protection stops a staged pump inside its minimum run time. The safety layer says when one may start.
"""

from consigna.control.config import Config
from consigna.control.fleet import Fleet
from consigna.control.pump import Pump
from consigna.control.safety.layer import Safety
from consigna.control.signals import AUTO, HAND, Commands, Readings
from consigna.control.transfer import Transfer

READY_WITHIN_S = 10


class Duty(Fleet):
    def __init__(self, config: Config, safety: Safety) -> None:
        super().__init__(config)
        self.starts = safety.starts
        self.veto = safety.veto
        self.transfers: list[Transfer] = []
        self.top_speeds = [group.speed_max for group in config.groups]
        self.head = 0.0  # what the curves are asked for, which times a transfer
        self.proven = False  # a meter shows how strong the pumps are
        self.unwatched = False  # the gauge that should watch the head is lost
        self.faults = [False] * config.pump_count
        self.selectors = [AUTO] * config.pump_count

    def read_inputs(self, readings: Readings) -> bool:
        """Follow the fault and selector inputs. True if they changed."""
        if readings.fault == self.faults and readings.selector == self.selectors:
            return False
        self.faults, self.selectors = list(readings.fault), list(readings.selector)
        for pump, fault, selector in zip(self.pumps, self.faults, self.selectors):
            pump.available = not fault and selector in (AUTO, HAND)
            by_hand = pump.available and selector == HAND
            if not pump.available or (by_hand != pump.by_hand and not pump.running):
                self.drop(pump)
            elif by_hand != pump.by_hand:
                self.end_transfer(pump)
                self.stage(pump, not by_hand and not pump.stopping)
            pump.by_hand = by_hand
        return True

    def limit_speeds(self, blind: bool, manual: bool) -> None:
        for index, group in enumerate(self.config.groups):
            self.top_speeds[index] = top = self.veto.top_speed(group, blind)
            for pump in self.members[index]:
                held = manual or pump.by_hand
                pump.regulates = group.variable and not held
                pump.top_speed = min(top, group.manual_speed) if held else top

    def wait_s(self, pump: Pump) -> "int | None":
        """Until it could run. None where waiting does not help."""
        if pump.running:
            return 0
        if not pump.available or (self.unwatched and self.veto.can_burst(pump.group)):
            return None
        return self.starts.wait_s(pump.number)

    def ready_count(self, group_index: int, within_s: int = READY_WITHIN_S) -> int:
        """How many of a group the stage can have by then."""
        room, ready = self.config.groups[group_index].duty_count, 0
        for pump in self.members[group_index]:
            wait_s = self.wait_s(pump)
            if pump.by_hand:
                room -= 1
            elif pump.staged or (wait_s is not None and wait_s <= within_s):
                ready += 1
        return max(0, min(ready, room))

    def can_spare(self, group_index: int, staying: int = 0) -> bool:
        """A pump is not let go unless one could be had back, with a start to spare for a fault."""
        members = self.members[group_index]
        stay = sorted([pump for pump in members if pump.staged], key=self.run_s)[:staying]
        free = [pump for pump in members if pump.available and not pump.by_hand and pump not in stay]
        return any(not self.starts.cap_wait_s(pump.number, 2) for pump in free)

    def soonest_restart_s(self) -> int:
        """If all pumps stopped now."""
        usable = [pump for pump in self.pumps if pump.available]
        return min(
            [pump.group.min_rest_s if pump.running else self.starts.wait_s(pump.number) for pump in usable]
            or [0]
        )

    def is_resting(self, within_s: int) -> bool:
        """Whether a pump that cannot start now will be able to by then."""
        return any(0 < (self.wait_s(pump) or 0) <= within_s for pump in self.pumps)

    def stop_all(self) -> None:
        """Along the stop ramps, where those are slower than the drives' own."""
        for pump in self.engaged[:]:
            if pump.running and pump.group.stops_slowly:
                self.end_transfer(pump)
                self.stage(pump, False)
                pump.stopping = True
            else:
                self.drop(pump)

    def follow(self, counts: "list[int]") -> bool:
        """Begin the next move towards `counts`. True when there is none to make."""
        for pump in self.pumps:
            if pump.by_hand and not pump.running and self.join(pump):
                return False
        short = [index for index in self.config.ladder if self.counts[index] < counts[index]]
        for index in short:
            if self.add(index):
                return False
        if short or self.transfers:
            return False
        for index in reversed(self.config.ladder):
            done = [pump for pump in self.members[index] if pump.staged and pump.may_stop(self.clock.now_s)]
            if done and self.counts[index] > counts[index]:
                self.leave(max(done, key=self.run_s))
                return False
        return counts == self.counts

    def add(self, group_index: int) -> bool:
        """One more of a group. One that is just leaving is called back first, which costs no start."""
        for transfer in self.transfers:
            pump = transfer.pump
            if pump.group_index == group_index and pump.running and pump.regulates and not transfer.joining:
                self.transfers.remove(transfer)
                self.begin_transfer(pump, True)
                self.stage(pump, True)
                return True
        freshest = self.freshest(group_index)
        if not (freshest and self.join(freshest)):
            return False
        self.stage(freshest, True)
        return True

    def freshest(self, group_index: int) -> "Pump | None":
        idle = [pump for pump in self.members[group_index] if not pump.by_hand and self.is_idle(pump)]
        return min(idle, key=self.run_s) if idle else None

    def is_idle(self, pump: Pump) -> bool:
        return pump not in self.engaged and self.wait_s(pump) == 0

    def join(self, pump: Pump) -> bool:
        about_to_start = any(transfer.joining and not transfer.pump.running for transfer in self.transfers)
        if about_to_start or not (self.is_idle(pump) and self.starts.allow(pump.number)):
            return False
        self.begin_transfer(pump, True)
        self.engage(pump)
        return True

    def leave(self, pump: Pump) -> None:
        self.stage(pump, False)
        self.begin_transfer(pump, False)

    def begin_transfer(self, pump: Pump, joining: bool) -> None:
        transfer_s = self.config.loop.transfer_s
        self.transfers.append(Transfer(pump, joining, self.engaged, self.head, transfer_s, self.proven))

    def end_transfer(self, pump: Pump) -> None:
        self.transfers = [transfer for transfer in self.transfers if transfer.pump is not pump]
        pump.load, pump.easing = 1.0, 0.0

    def advance(self, step_s: float, readings: Readings) -> None:
        """Carry on the transfers under way."""
        for transfer in self.transfers[:]:
            pump = transfer.pump
            transfer.advance(step_s, readings.speed[pump.number])
            if transfer.switch_due:
                pump.switch(self.clock.now_s, transfer.joining)
            if transfer.done and transfer.joining:
                self.transfers.remove(transfer)
            elif transfer.done:
                self.drop(pump)

    def command(self, commands: Commands) -> None:
        for pump in self.pumps:
            if pump.stopping and pump.speed <= pump.speed_min:
                self.drop(pump)
            commands.run[pump.number] = pump.running
            commands.speed[pump.number] = pump.speed

    def accept_veto(self, commands: Commands) -> None:
        for pump in self.pumps:
            if pump.running and not commands.run[pump.number]:
                self.drop(pump)

    def drop(self, pump: Pump) -> None:
        self.end_transfer(pump)
        super().drop(pump)
