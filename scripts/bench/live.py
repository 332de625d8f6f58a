"""Figures of responders on vcan0: canrig, and each peer by the same client."""

import os
import shlex
import subprocess
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from statistics import linear_regression, median, quantiles

from common import COUNTED_SDOS, Bench, heading, row
from inputs import ALL_NODES, synchronous_eds

ROUND_TRIPS = 3000
ROUND_TRIP_RUNS = 21
BLOCK_SIZE = 1 << 20
BLOCK_RUNS = 21
SYNC_RUNS = 7
SYNCS = 100
IDLE_SECONDS = 65  # longer than the minute after which event loops like to look at the clock
PERIOD_SECONDS = 60
PERIOD = 0.01  # as client.c sets it
CYCLIC_FRAMES = {"heartbeat": 0x701, "SYNC": 0x080}
HOSTS_OF_PROFILES = {"cia401": Path("tests/profiles/cia401/io-module.eds").resolve()}

Processes = list[subprocess.Popen[bytes]]


class Unable(Exception):
    """A responder cannot do a job."""


def responders(bench: Bench) -> dict[str, str]:
    canrig = shlex.quote(bench.canrig) + " run -i vcan0 {id}-{last}={eds}"
    return {"canrig": canrig, **bench.peers}


@contextmanager
def started(commands: Sequence[Sequence[str]]) -> Iterator[Processes]:
    null = subprocess.DEVNULL
    processes: Processes = []
    try:
        for words in commands:
            processes.append(subprocess.Popen(words, stdin=null, stdout=null, stderr=null))
        yield processes
    finally:
        for process in processes:
            process.terminate()
        for process in processes:
            process.wait()


def commands_for(bench: Bench, command: str, nodes: int, eds: Path | None) -> list[list[str]]:
    """A responder that takes no range of IDs is started once for each."""
    if eds and "{eds}" not in command:
        raise Unable("takes no EDS")
    values = {"last": nodes, "eds": eds or bench.reference, "tmp": bench.scratch}
    return [[word.format(id=node, **values) for word in shlex.split(command)]
            for node in ([1] if "{last}" in command else range(1, nodes + 1))]


def client(bench: Bench, job: str, nodes: int, amount: int) -> list[float]:
    done = subprocess.run([bench.build / "bench/client", job, str(nodes), str(amount)],
                          capture_output=True, text=True)
    if done.returncode != 0:
        raise Unable(done.stderr.strip().removeprefix("client: "))
    return [float(word) for word in done.stdout.split()]


def serve(bench: Bench, command: str, job: str, amount: int, nodes: int = 1,
          eds: Path | None = None) -> list[float]:
    with started(commands_for(bench, command, nodes, eds)):
        return client(bench, job, nodes, amount)


def for_each(bench: Bench, figure: Callable[[Bench, str], str]) -> None:
    for name, command in responders(bench).items():
        try:
            row(name, figure(bench, command))
        except Unable as reason:
            row(name, f"cannot: {reason}")


def alternate(commands: dict[str, str], runs: int,
              measure: Callable[[str], list[float]]) -> dict[str, list[list[float]]]:
    """The runs of each responder that can, taken in turns so that all meet the same noise."""
    results: dict[str, list[list[float]]] = {name: [] for name in commands}
    for _ in range(runs):
        for name in list(results):
            try:
                results[name].append(measure(commands[name]))
            except Unable as reason:
                row(name, f"cannot: {reason}")
                del results[name]
    return results


def spread(values: Iterable[float], unit: str = "") -> str:
    low, middle, high = quantiles(values)
    return f"{middle:.2f}{unit} (quartiles {low:.2f} and {high:.2f})"


def round_trips(bench: Bench) -> None:
    heading("Expedited SDO round trips, as a share of a responder that does no work")
    commands = {"no work": shlex.quote(str(bench.build / "bench/echo")), **responders(bench)}
    results = alternate(commands, ROUND_TRIP_RUNS,
                        partial(serve, bench, job="read", amount=ROUND_TRIPS))
    for name, runs in results.items():
        share = spread(ideal[0] / run[0] for ideal, run in zip(results["no work"], runs))
        rate = ROUND_TRIPS / median(run[0] for run in runs)
        row(name, f"{share}, {rate:,.0f} a second")


def count_instructions(bench: Bench, command: str) -> str:
    def total(job: str, amount: int, nodes: int) -> int:
        serve(bench, f"{shlex.join(bench.callgrind())} {command}", job, amount, nodes)
        return bench.take_count()

    def each(job: str, nodes: int, idle: int) -> str:
        return f"{(total(job, COUNTED_SDOS, nodes) - idle) / COUNTED_SDOS:,.0f}"

    idle = total("read", 0, 1)
    figures = f"read {each('read', 1, idle)}, write {each('write', 1, idle)}"
    if "{last}" not in command:
        return figures
    try:
        many = each("read", ALL_NODES, total("read", 0, ALL_NODES))
    except Unable as reason:
        many = f"cannot: {reason}"
    return f"{figures}, read with {ALL_NODES} nodes {many}"


def instructions(bench: Bench) -> None:
    heading("User-space instructions per expedited SDO")
    for_each(bench, count_instructions)


def field_of(processes: Processes, file: str, name: str) -> int:
    """The sum of a line of a file in /proc/PID."""
    return sum(int(line.split()[1]) for process in processes
               for line in Path(f"/proc/{process.pid}/{file}").read_text().splitlines()
               if line.startswith(f"{name}:"))


def memory_per_node(bench: Bench, command: str) -> str:
    def kilobytes(nodes: int) -> int:
        with started(commands_for(bench, command, nodes, None)) as processes:
            client(bench, "read", nodes, nodes)
            return field_of(processes, "smaps_rollup", "Pss")

    one = kilobytes(1)
    return f"{(kilobytes(ALL_NODES) - one) / (ALL_NODES - 1):.1f} kB, after {one:,} kB for one"


def memory(bench: Bench) -> None:
    heading(f"Resident memory per further node, from 1 to {ALL_NODES}")
    for_each(bench, memory_per_node)


def blocks(bench: Bench) -> None:
    heading("A block transfer of 1 MiB")
    measure = partial(serve, bench, job="block", amount=BLOCK_SIZE, eds=bench.reference)
    for name, runs in alternate(responders(bench), BLOCK_RUNS, measure).items():
        down, up = (spread(times, " s") for times in zip(*runs))
        row(name, f"download {down}, upload {up}")


def sync(bench: Bench) -> None:
    heading(f"One SYNC answered by {ALL_NODES} nodes with 4 TPDOs each")
    eds = synchronous_eds(bench.reference).save(bench.scratch / "synchronous.eds")
    measure = partial(serve, bench, job="sync", amount=SYNCS, nodes=ALL_NODES, eds=eds)
    for name, runs in alternate(responders(bench), SYNC_RUNS, measure).items():
        row(name, f"{median(seconds for run in runs for seconds in run) * 1e3:.2f} ms")


def timing(stamps: list[float]) -> str:
    """A late frame is no drift, so that is the slope of the earliest frame of each second."""
    lateness = [stamp - stamps[0] - i * PERIOD for i, stamp in enumerate(stamps)]
    step = round(1 / PERIOD)
    earliest = [min(lateness[i:i + step]) for i in range(0, len(lateness) - step, step)]
    drift = linear_regression(range(len(earliest)), earliest).slope
    errors = sorted(abs(b - a - PERIOD) * 1e6 for a, b in zip(stamps, stamps[1:]))
    return (f"drift {drift * 1e6:+.1f} ppm; jitter: median {median(errors):,.0f} us, "
            f"99% {quantiles(errors, n=100)[-1]:,.0f} us, worst {errors[-1]:,.0f} us")


def periods(bench: Bench) -> None:
    heading(f"Periods of {PERIOD * 1e3:.0f} ms over {PERIOD_SECONDS} s")
    measure = partial(serve, bench, job="periods", amount=PERIOD_SECONDS)
    for name, (record,) in alternate(responders(bench), 1, measure).items():
        for kind, can_id in CYCLIC_FRAMES.items():
            stamps = [stamp for seen, stamp in zip(record[::2], record[1::2]) if seen == can_id]
            row(f"{name}, {kind}", timing(stamps) if len(stamps) > 3 / PERIOD else "sends none")


def every_profile(bench: Bench) -> list[str]:
    """The lines of a rig file. What replay refuses is for EtherCAT, and needs a veth pair."""
    listing = subprocess.check_output([bench.canrig, "list"], text=True)
    buses: dict[str, list[str]] = {"vcan0": [], "veth0": []}
    for profile in (line.split()[0] for line in listing.splitlines()):
        device = str(HOSTS_OF_PROFILES.get(profile, profile))
        trial = subprocess.run([bench.canrig, "replay", f"1={device}"], input=b"",
                               capture_output=True)
        buses["veth0" if trial.returncode else "vcan0"].append(device)
    if os.environ.get("VCAN_PLACE") == "host":
        del buses["veth0"]
    else:
        subprocess.run("ip link add veth0 up type veth peer name veth1 && ip link set veth1 up",
                       shell=True, check=True)
    return [line for bus, devices in buses.items() if devices
            for line in (f"[{bus}]", *(f"{i}={name}" for i, name in enumerate(devices, 1)))]


def idle(bench: Bench) -> None:
    heading(f"Wake-ups of an idle rig in {IDLE_SECONDS} s")
    rig, lines = bench.scratch / "idle.rig", every_profile(bench)
    rig.write_text("\n".join(lines))
    row("the rig", " ".join(Path(line).name for line in lines))
    with started([[bench.canrig, "run", "-c", str(rig)]]) as processes:
        client(bench, "read", 1, 0)
        time.sleep(10)
        before = field_of(processes, "status", "voluntary_ctxt_switches")
        time.sleep(IDLE_SECONDS)
        row("canrig", str(field_of(processes, "status", "voluntary_ctxt_switches") - before))


MEASUREMENTS = [round_trips, instructions, memory, blocks, sync, periods, idle]
