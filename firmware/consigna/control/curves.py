"""Pump and setpoint curves. Flows are in m³/s, heads in m, and speeds are fractions of rated speed (α)."""

from math import sqrt


class PumpCurve:
    """H = a·α² + b·α·q + c·q², with a > 0 and c < 0."""

    def __init__(self, a: float, b: float, c: float) -> None:
        self.a = a
        self.b = b
        self.c = c

    def head(self, flow: float, speed: float) -> float:
        return (self.a * speed + self.b * flow) * speed + self.c * flow * flow

    def flow(self, head: float, speed: float) -> float:
        """The flow on the falling part of the curve, or zero where the check valve stays shut."""
        slope = self.b * speed
        discriminant = slope * slope - 4 * self.c * (self.a * speed * speed - head)
        if discriminant <= 0:
            return 0.0
        flow = (slope + sqrt(discriminant)) / (-2 * self.c)
        return flow if flow > 0 else 0.0

    def speed(self, flow: float, head: float) -> float:
        """The inverse curve: the α that gives this flow at this head. The head must not be negative."""
        slope = self.b * flow
        return (sqrt(slope * slope + 4 * self.a * (head - self.c * flow * flow)) - slope) / (2 * self.a)


class SetpointCurve:
    """H = c0 + c1·Q + c2·Q² up to `flow_limit`, and level from there."""

    def __init__(self, c0: float, c1: float, c2: float, flow_limit: float) -> None:
        self.c0 = c0
        self.c1 = c1
        self.c2 = c2
        self.flow_limit = flow_limit

    def head(self, flow: float) -> float:
        if flow > self.flow_limit:
            flow = self.flow_limit
        return self.c0 + (self.c1 + self.c2 * flow) * flow

    def slope(self, flow: float) -> float:
        """dH/dQ, which is that at `flow_limit` from there on."""
        return self.c1 + 2 * self.c2 * min(flow, self.flow_limit)

    def extremes(self, low: float, high: float) -> "tuple[float, float]":
        """The least and the greatest head between two flows."""
        heads = [self.head(low), self.head(high)]
        if self.c2 and low < -self.c1 / (2 * self.c2) < high:
            heads.append(self.head(-self.c1 / (2 * self.c2)))
        return min(heads), max(heads)
