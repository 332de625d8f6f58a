"""The dictionaries, rig files and logs that the benchmark runs."""

import configparser
import heapq
from collections.abc import Iterator
from pathlib import Path

ALL_NODES = 127
TPDO_IDS = (0x180, 0x280, 0x380, 0x480)
TPDO_FIELDS = (0x20020020, 0x20010010, 0x20090010)  # eight bytes
COMMON_ENTRIES = ("001000", "011000", "181001", "181002", "181003", "181004")  # as client.c reads
CYCLE_US = 73000  # the shortest whole number of milliseconds that busy_cycle() fits in at 1 Mbit/s
SDO_NODES = 16  # asked in each cycle


class Eds(configparser.RawConfigParser):
    def __init__(self, path: Path) -> None:
        super().__init__()
        self.read(path)

    def optionxform(self, optionstr: str) -> str:
        return optionstr

    def copy_object(self, source: int, target: int, listed_in: str) -> None:
        for section in [name for name in self.sections() if name.startswith(f"{source:04X}")]:
            self[f"{target:04X}{section[4:]}"] = self[section]
        self.list_object(target, listed_in)

    def list_object(self, index: int, listed_in: str) -> None:
        count = str(int(self[listed_in]["SupportedObjects"], 0) + 1)
        self[listed_in].update({"SupportedObjects": count, count: f"0x{index:04X}"})

    def set_default(self, section: str, value: object) -> None:
        self[section]["DefaultValue"] = str(value)

    def save(self, path: Path) -> Path:
        with path.open("w") as file:
            self.write(file, space_around_delimiters=False)
        return path


def synchronous_eds(reference: Path, heartbeat_ms: int = 0) -> Eds:
    """The reference device with four TPDOs, each sent at every SYNC."""
    eds = Eds(reference)
    eds["DeviceInfo"]["NrOfTXPDO"] = str(len(TPDO_IDS))
    eds["2009"]["PDOMapping"] = "1"
    eds.set_default("1017", heartbeat_ms)
    for number, can_id in enumerate(TPDO_IDS):
        communication, mapping = 0x1800 + number, 0x1A00 + number
        if not eds.has_section(f"{communication:04X}"):
            eds.copy_object(0x1800, communication, "OptionalObjects")
            eds.copy_object(0x1A00, mapping, "OptionalObjects")
        eds.set_default(f"{communication:04X}sub1", f"$NODEID+0x{can_id:X}")
        eds.set_default(f"{communication:04X}sub2", 1)
        for sub, value in enumerate((len(TPDO_FIELDS), *TPDO_FIELDS)):
            eds.set_default(f"{mapping:04X}sub{sub}", f"0x{value:X}")
    return eds


def large_eds(reference: Path, objects: int) -> Eds:
    """The reference device with so many more variables."""
    eds = Eds(reference)
    for index in range(0x2100, 0x2100 + objects):
        eds[f"{index:04X}"] = {**eds["2002"], "ParameterName": f"Variable {index:04X}"}
        eds.list_object(index, "ManufacturerObjects")
    return eds


def rig_file(path: Path, eds: Path, buses: int) -> Path:
    path.write_text("".join(f"[vcan{bus}]\n1-{ALL_NODES}={eds}\n" for bus in range(buses)))
    return path


def line(microseconds: int, frame: str, bus: int = 0) -> str:
    return f"({microseconds / 1e6:.6f}) vcan{bus} {frame}\n"


def read_request(node: int, turn: int) -> str:
    return f"{0x600 + node:03X}#40{COMMON_ENTRIES[turn % len(COMMON_ENTRIES)]}00000000"


def reads_log(path: Path, count: int) -> Path:
    path.write_text("".join(line(1000 + 250 * i, read_request(1, i)) for i in range(count)))
    return path


def busy_cycle(cycle: int) -> Iterator[str]:
    """The master's share: a SYNC, an RPDO with new values for each node, and some SDOs."""
    yield "080#"
    for node in range(1, ALL_NODES + 1):
        yield f"{0x200 + node:03X}#{(cycle * 0x010101 + node) & 0xFFFFFF:06X}"
    for turn in range(cycle * SDO_NODES, (cycle + 1) * SDO_NODES):
        yield read_request(1 + turn % ALL_NODES, turn)


def busy_bus(bus: int, seconds: int, lag: int) -> Iterator[tuple[int, int, str]]:
    yield 0, bus, "000#0100"
    for cycle in range(seconds * 1000000 // CYCLE_US):
        frames = list(busy_cycle(cycle))
        for place, frame in enumerate(frames):
            yield lag + cycle * CYCLE_US + place * CYCLE_US // len(frames), bus, frame


def busy_log(path: Path, seconds: int, buses: int = 1, in_step: bool = True) -> Path:
    """Out of step, the buses' SYNCs are spread over the cycle."""
    lag = 0 if in_step else CYCLE_US // buses
    frames = heapq.merge(*(busy_bus(bus, seconds, bus * lag) for bus in range(buses)))
    with path.open("w") as file:
        file.writelines(line(time, frame, bus) for time, bus, frame in frames)
    return path
