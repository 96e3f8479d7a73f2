"""What the station is doing, as one table of transitions.

WAITING   after power-up or a stop, until the restart delay has passed
FILLING   the main holds air: a limited flow until the head is up, or rises no more
RUNNING   holding the setpoint
BOOSTING  no demand: raising the head a little, to sleep longer
ASLEEP    stopped until the head falls or water is drawn
SAFE      no sensor left to control by: the configured pumps at a set speed, or none
TRIPPED   stopped by a protection
STOPPED   ordered to stand

A review makes at most one transition: the first row for the present state whose event holds.
"""

from consigna.control.signals import ASLEEP, BOOSTING, FILLING, RUNNING, SAFE, STOPPED, TRIPPED, WAITING

TRIP = 1
ORDERED_OFF = 2
BLIND = 4  # neither the meter nor the gauge can be trusted
DELAY_OVER = 8
EMPTY = 16
FULL = 32  # or the fill gains no more
IDLE = 64
BOOSTED = 128
DEMAND = 256
ALWAYS = 0

_HALTS = ((TRIP, TRIPPED), (ORDERED_OFF, STOPPED))
_UPSETS = _HALTS + ((BLIND, SAFE),)

TRANSITIONS = {
    WAITING: _HALTS + ((DELAY_OVER | BLIND, SAFE), (DELAY_OVER | EMPTY, FILLING), (DELAY_OVER, RUNNING)),
    FILLING: _UPSETS + ((FULL, RUNNING),),
    RUNNING: _UPSETS + ((EMPTY, FILLING), (IDLE, BOOSTING)),
    BOOSTING: _UPSETS + ((DEMAND, RUNNING), (BOOSTED, ASLEEP)),
    ASLEEP: _UPSETS + ((DEMAND, RUNNING),),
    SAFE: _UPSETS + ((ALWAYS, WAITING),),
    TRIPPED: _HALTS + ((ALWAYS, WAITING),),
    STOPPED: _HALTS + ((ALWAYS, WAITING),),
}


def next_state(state: int, events: int) -> int:
    for needed, after in TRANSITIONS[state]:
        if events & needed == needed:
            return after
    return state
