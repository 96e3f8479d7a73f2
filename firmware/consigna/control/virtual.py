"""Virtual pumps: a suction level, pipework and a curve of higher degree, as the header sees them.

A group's curve is that of one pump running alone. Each pump has a copy of its own, whose level moves with
the loss that the other pumps make in the pipes that it shares, and with what the quadratic leaves out.
"""

from math import sqrt

from consigna.control.curves import PumpCurve
from consigna.control.fields import Fields, require
from consigna.control.signals import HUGE

TYPE_CHECKING = False
if TYPE_CHECKING:
    from consigna.control.pump import Pump

MAX_JUNCTIONS = 64
RESIDUAL_TERMS = 6


class VirtualCurve(PumpCurve):
    """H = level + a·α² + b·α·q − drag·q + c·q², where c includes the pipes' square term."""

    def __init__(self, a: float, b: float, c: float, level: float, drag: float) -> None:
        super().__init__(a, b, c)
        self.level = level
        self.drag = drag

    def head(self, flow: float, speed: float) -> float:
        return self.level + (self.a * speed + self.b * flow) * speed + (self.c * flow - self.drag) * flow

    def flow(self, head: float, speed: float) -> float:
        if speed <= 0:
            return 0.0
        slope = self.b * speed - self.drag
        discriminant = slope * slope - 4 * self.c * (self.level + self.a * speed * speed - head)
        flow = (slope + sqrt(discriminant)) / (-2 * self.c) if discriminant > 0 else 0.0
        return flow if flow > 0 else 0.0

    def speed(self, flow: float, head: float) -> float:
        """Zero where the level alone would do."""
        slope, lift = self.b * flow, head - self.level + (self.drag - self.c * flow) * flow
        return (sqrt(slope * slope + 4 * self.a * lift) - slope) / (2 * self.a) if lift > 0 else 0.0


class Source:
    """What lies between a group's water and the header. A loss is two terms: times q, and times q²."""

    def __init__(self, fields: Fields, pump: PumpCurve) -> None:
        self.level = fields.number("level", -HUGE)
        self.junction = fields.whole("junction", -1, MAX_JUNCTIONS - 1)  # -1 is the header
        drag, friction = _loss(fields, "loss")  # of the whole way, alone
        self.shared_loss = _loss(fields, "shared_loss")  # the part of it beyond its junction
        self.curve = VirtualCurve(pump.a, pump.b, pump.c - friction, self.level, drag)
        self.runout = pump.flow(0.0, 1.0)
        # The real curve less the quadratic, in powers of the share of the runout, the highest first.
        self.residual = fields.numbers("residual", RESIDUAL_TERMS) if fields.has("residual") else []


class Pipework:
    def __init__(self, junctions: "list[Fields]") -> None:
        self._pipes = [
            (fields.whole("to", -1, len(junctions) - 1), _loss(fields, "loss")) for fields in junctions
        ]
        for index, (onward, _) in enumerate(self._pipes):
            require(onward < 0 or onward > index, junctions[index].place + ".to", "must be a later junction")

    def gaps(self, wells: "list[Well]", head: float, trim: float, settled: bool) -> "list[float]":
        """How far each well's level is from what the present flows make it."""
        passing = [0.0] * (len(self._pipes) + 1)
        for well in wells:
            pump = well.pump
            well.speed = pump.target if settled else pump.speed
            well.flow = pump.curve.flow(head, well.speed)
            passing[well.source.junction] += well.flow
        for index, (onward, _) in enumerate(self._pipes):
            passing[onward] += passing[index]
        losses = [0.0] * len(passing)
        for index in range(len(self._pipes) - 1, -1, -1):
            onward, (drag, friction) = self._pipes[index]
            losses[index] = losses[onward] + (drag + friction * passing[index]) * passing[index]
        return [well.level(losses[well.source.junction], trim) - well.curve.level for well in wells]


class Well:
    """One pump of a group that has a `Source`."""

    def __init__(self, pump: "Pump", source: Source) -> None:
        alone = source.curve
        self.pump = pump
        self.source = source
        pump.curve = self.curve = VirtualCurve(alone.a, alone.b, alone.c, alone.level, alone.drag)
        self.flow = self.speed = 0.0

    def level(self, shared_loss: float, trim: float) -> float:
        """The standing trim is a share of the pump's own head, so it scales the lift below the header too."""
        source, flow, speed = self.source, self.flow, self.speed
        residual = 0.0
        if flow:
            along = min(1.0, flow / (speed * source.runout))
            for term in source.residual:
                residual = residual * along + term
        drag, friction = source.shared_loss
        by_others = shared_loss - (drag + friction * flow) * flow
        return source.level + min(0.0, source.level) * trim - by_others + residual * speed * speed


def _loss(fields: Fields, key: str) -> "list[float]":
    terms = fields.numbers(key, 2)
    require(min(terms) >= 0, fields.place + "." + key, "must not be negative")
    return terms
