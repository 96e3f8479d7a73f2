"""Giving back the memory that only starting up needed."""

import gc
import sys

# Nothing that the loop keeps refers to these, so they go whole.
_SETUP_MODULES = (
    "consigna.board.loading",
    "consigna.control.config_reader",
    "consigna.control.fields",
    "consigna.drives.profile_reader",
    "consigna.drives.profiles",
    "consigna.station.assembly",
    "consigna.station.recall",
)


def shed_setup() -> None:
    for name in _SETUP_MODULES:
        if name in sys.modules:
            package, module = name.rsplit(".", 1)
            # MicroPython's `del` leaves the value in its table, where the collector would find it.
            sys.modules[name] = sys
            del sys.modules[name]
            setattr(sys.modules[package], module, None)
    gc.collect()
    gc.threshold(-1)
