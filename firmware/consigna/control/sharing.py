"""Feed-forward: share a flow among the running pumps, and get each one's α from its inverse curve."""

from consigna.control.filters import within
from consigna.control.pump import Pump

AT_LEAST = -1  # the pumps cannot give less
IN_RANGE = 0
AT_MOST = 1  # nor more


def share_flow(pumps: "list[Pump]", flow: float, head: float, staggered: bool) -> int:
    """Set each pump's `target`. Fixed pumps give what they give at `head`; variable ones make up the rest.

    Shared regulation loads all variable pumps to the same fraction of their capacity, so that like
    pumps turn at one speed and unlike ones reach full speed together. Staggered regulation fills
    them one after another, in the order they started.
    """
    loaded = whole = 0.0  # what the regulating pumps can give: at their loads, and in all
    for pump in pumps:
        pump.capacity = pump.curve.flow(head, pump.top_speed)
        if pump.regulates:
            loaded += pump.capacity * pump.load
            whole += pump.capacity
        else:
            pump.target = pump.top_speed
            flow -= pump.capacity * pump.load
    left = max(0.0, flow)
    fraction = left / loaded if loaded > left else 1.0
    # A pump that is joining or leaving takes more than its load when the others are at full speed.
    overflow = min(1.0, (left - loaded) / (whole - loaded)) if whole > loaded < left else 0.0
    can_slow = False
    for pump in pumps:
        if pump.regulates:
            most = pump.capacity * (pump.load + (1 - pump.load) * overflow)
            share = min(left, most) if staggered else most * fraction
            left -= share
            speed = pump.curve.speed(share, head)
            can_slow = can_slow or speed > pump.speed_min
            pump.target = within(speed, pump.speed_min, pump.top_speed)
    if flow >= whole:
        return AT_MOST
    return IN_RANGE if can_slow and flow >= 0 else AT_LEAST
