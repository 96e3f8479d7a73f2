"""A board's station with virtual drives, as the release's `*.seen.json` files were taken from it."""

from consigna_hil.drives import DriveLine, Setup, make_drive

FLOW, HEAD = 0.020, 34.167  # on the setpoint curve, with SCADA's 1.5 m: 30 + 0.006667 · 20² + 1.5
SECONDS = 150


def run_on_steady_readings(station, ramp_s=8.0, inputs=lambda second: 0):
    motors = [make_drive("danfoss-fc202", unit, Setup(ramp_s=ramp_s)) for unit in (1, 2)]
    line, reply = DriveLine(motors), b""
    for scan in range(10 * SECONDS):
        alive = 1 + (-1) ** scan * 1e-3  # a reading that never moves is frozen
        station.scan(100, FLOW * alive, HEAD * alive, inputs(scan // 10))
        for poll in range(5):
            request = station.bus.poll(100_000 * scan + 20_000 * poll, reply)
            reply = line.feed(request) if request else b""
        for motor in motors:
            motor.shaft_kw = 20 * motor.speed**3
            motor.advance(0.1)
