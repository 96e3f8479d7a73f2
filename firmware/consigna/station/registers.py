"""The SCADA register map. docs/scada.md is its manual; a released address never changes its meaning."""

from struct import pack

from consigna.control import alarms
from consigna.control.signals import AUTO, NAN, OFF
from consigna.modbus.rtu import BUSY, DEVICE_FAILURE, ILLEGAL_ADDRESS, ILLEGAL_FUNCTION, ILLEGAL_VALUE
from consigna.modbus.server import Refused
from consigna.station.remote import RESET_GAP_MS
from consigna.station.station import Station

MAP_VERSION = 1
STATION_LENGTH = 100
RESET = 100
STOP = 101
OFFSET = 102
PUMP_MODES = 110
PUMPS = 200
PUMP_LENGTH = 20
_U32 = 0xFFFFFFFF


class Registers:
    def __init__(self, station: Station) -> None:
        self._station = station
        self._count = station.config.pump_count

    def read(self, address: int, count: int) -> bytes:
        end = address + count
        if end > PUMPS + self._count * PUMP_LENGTH:
            raise Refused(ILLEGAL_ADDRESS)
        data = b""
        while address < end:
            if address < STATION_LENGTH:
                first, length, block = 0, STATION_LENGTH, self._station_block()
            elif address < PUMPS:
                first, length, block = RESET, PUMPS - RESET, self._order_block()
            else:
                number = (address - PUMPS) // PUMP_LENGTH
                first, length, block = PUMPS + number * PUMP_LENGTH, PUMP_LENGTH, self._pump_block(number)
            block += bytes(2 * length - len(block))
            data += block[2 * (address - first) : 2 * (end - first)]
            address = first + length
        return data

    def write(self, address: int, values: "tuple[int, ...]") -> None:
        """All of a request is taken, or none."""
        if not self._station.remote.writable:
            raise Refused(ILLEGAL_FUNCTION)
        for at, value in enumerate(values):
            self._check(address + at, value)
        for at, value in enumerate(values):
            self._take(address + at, value)

    def _check(self, address: int, value: int) -> None:
        remote = self._station.remote
        if address == OFFSET:
            allowed = abs(_signed(value)) <= remote.offset_limit_cm
        elif address in (RESET, STOP):
            allowed = value in (0, 1)
        elif PUMP_MODES <= address < PUMP_MODES + self._count:
            allowed = value in (AUTO, OFF)  # hand is for someone who can see the pump
        else:
            raise Refused(ILLEGAL_ADDRESS)
        if not allowed:
            raise Refused(ILLEGAL_VALUE)
        if address == RESET and value and not remote.reset_written:
            if self._station.commands.alarms >> alarms.EMERGENCY_STOP & 1:
                raise Refused(DEVICE_FAILURE)
            if remote.reset_wait_ms > 0:
                raise Refused(BUSY)

    def _take(self, address: int, value: int) -> None:
        station, remote = self._station, self._station.remote
        if address == RESET:
            if value and not remote.reset_written:
                station.reset_wanted, remote.reset_wait_ms = True, RESET_GAP_MS
            remote.reset_written = bool(value)
        elif address == OFFSET:
            remote.offset_cm = _signed(value)
        elif address == STOP:
            if bool(value) != remote.stop:
                station.log.add(station.counters.powered_s, "remote stop" if value else "remote start")
            remote.stop = bool(value)
        elif bool(value) != bool(remote.pumps_off >> address - PUMP_MODES & 1):
            remote.pumps_off ^= 1 << address - PUMP_MODES
            mode = "off" if value else "auto"
            station.log.add(station.counters.powered_s, f"pump {address - PUMP_MODES + 1} remote {mode}")

    def _station_block(self) -> bytes:
        station = self._station
        commands, counters, bus = station.commands, station.counters, station.bus
        controller, sensing = station.controller, station.controller.sensing
        flow, head = controller.shown_flow(), controller.shown_head()
        flags = station.wiring.test | station.remote.writable << 1 | (not sensing.meter.trusted) << 2
        return pack(
            ">10H5f6I3f",
            MAP_VERSION,
            station.scans,
            commands.state,
            commands.stage,
            self._count,
            sum([starter.running for starter in station.starters]),
            commands.alarms,
            controller.protections.alarms.latched,
            station.board_alarms,
            flags,
            NAN if flow is None else 1000 * flow,
            NAN if head is None else head,
            commands.setpoint,
            sum(counters.pump_kw),
            100 * controller.model.standing_trim,
            counters.litres // 1000 & _U32,
            sum(counters.pump_wh) // 1000 & _U32,
            counters.powered_s,
            counters.uptime_s,
            bus.requests if bus else 0,
            bus.failures if bus else 0,
            sensing.suction if sensing.inlet.trusted else NAN,
            1000 * sensing.meter.zero,
            controller.learning.hunting.slowing,
        )

    def _order_block(self) -> bytes:
        remote = self._station.remote
        block = pack(">HHh", remote.reset_written, remote.stop, remote.offset_cm)
        modes = [pack(">H", OFF if remote.pumps_off >> number & 1 else AUTO) for number in range(self._count)]
        return block + bytes(2 * (PUMP_MODES - OFFSET - 1)) + b"".join(modes)

    def _pump_block(self, number: int) -> bytes:
        station = self._station
        starter, drive = station.starters[number], station.drives.get(number)
        pump, link = station.controller.duty.pumps[number], drive.link if drive else None
        return pack(
            ">4H4f4I",
            station.commands.run[number] | starter.running << 1 | starter.retry.locked << 2,
            station.readings.selector[number],
            station.problems[number],
            max(0, link.status) if link and not link.offline else 0,
            100 * station.commands.speed[number],
            100 * starter.speed,
            link.current_a if link else NAN,
            station.counters.pump_kw[number],
            station.controller.duty.run_s(pump),
            pump.starts,
            station.counters.pump_wh[number] // 1000 & _U32,
            link.fault_code if link else 0,
        )


def _signed(value: int) -> int:
    return value - 0x10000 if value > 0x7FFF else value
