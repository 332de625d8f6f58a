"""Figures of `canrig replay`, which needs no bus."""

import os
import resource
import subprocess
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from statistics import median, quantiles
from typing import NamedTuple

import inputs
from common import COUNTED_SDOS, Bench, heading, row

RUNS = 5
ROUNDS = 21
BUSY_SECONDS = 60
HEARTBEAT_MS = 1000
USUAL_OBJECTS = 2000
GROWTH = 10


class Job(NamedTuple):
    arguments: tuple[str, ...]
    log: Path


def replay(bench: Bench, job: Job, wrapper: Sequence[str] = ()) -> str:
    """Returns what was said on standard error."""
    with job.log.open() as file:
        return subprocess.run([*wrapper, bench.canrig, "replay", *job.arguments], stdin=file,
                              stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True,
                              check=True).stderr


def processor_time() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def seconds_of(bench: Bench, job: Job) -> float:
    start = processor_time()
    replay(bench, job)
    return processor_time() - start


def kilobytes_of(bench: Bench, job: Job) -> int:
    """GNU time measures the memory, since a child of ours would begin with our own peak."""
    return int(replay(bench, job, ["time", "-f", "%M"]).split()[-1])


def instructions_of(bench: Bench, job: Job) -> int:
    replay(bench, job, bench.callgrind())
    return bench.take_count()


def replay_instructions(bench: Bench) -> None:
    def total(count: int) -> int:
        log = inputs.reads_log(bench.scratch / "reads.log", count)
        return instructions_of(bench, Job((f"1={bench.reference}",), log))

    heading("Instructions per expedited SDO through replay, log text included")
    row("canrig", f"{(total(COUNTED_SDOS) - total(0)) / COUNTED_SDOS:,.0f}")


def busy_rig(bench: Bench, seconds: int, buses: int = 1, in_step: bool = True) -> Job:
    eds = inputs.synchronous_eds(bench.reference, HEARTBEAT_MS).save(bench.scratch / "busy.eds")
    rig = inputs.rig_file(bench.scratch / f"{buses}.rig", eds, buses)
    log = bench.scratch / f"{buses}-{seconds}-{in_step}.log"
    return Job(("-c", str(rig)), inputs.busy_log(log, seconds, buses, in_step))


def large_load(bench: Bench, objects: int) -> Job:
    eds = inputs.large_eds(bench.reference, objects).save(bench.scratch / f"{objects}.eds")
    return Job((f"1={eds}",), Path(os.devnull))


def saturated_replay(bench: Bench) -> None:
    heading(f"Replay of a saturated 1 Mbit/s bus with {inputs.ALL_NODES} nodes")
    plain = busy_rig(bench, BUSY_SECONDS)
    timed = Job((*plain.arguments, "--bitrate", "1000000", "--until", str(BUSY_SECONDS)), plain.log)
    for name, job in ("canrig", plain), ("canrig --bitrate 1000000", timed):
        seconds = median(seconds_of(bench, job) for _ in range(RUNS))
        row(name, f"{BUSY_SECONDS / seconds:,.0f} times real time")
    row("the log's load", replay(bench, timed).strip())


def growth(bench: Bench) -> None:
    @cache
    def counts(job: Job) -> tuple[int, int]:
        return instructions_of(bench, job), kilobytes_of(bench, job)

    def compare(name: str, usual: Job, large: Job) -> None:
        """The two take turns, so that a slow spell of the machine falls on both."""
        rounds = [(seconds_of(bench, usual), seconds_of(bench, large)) for _ in range(ROUNDS)]
        low, middle, high = quantiles((long / short for short, long in rounds), n=4)
        seconds = median(long for _, long in rounds)
        (few, usual_kilobytes), (many, kilobytes) = counts(usual), counts(large)
        row(name,
            f"instructions x{many / few:.1f}, "
            f"time x{middle:.1f} (quartiles {low:.1f}, {high:.1f}; {seconds:.3f} s), "
            f"memory x{kilobytes / usual_kilobytes:.2f} ({kilobytes:,} kB)")

    heading(f"Growth with {GROWTH} times the work")
    one_bus = busy_rig(bench, BUSY_SECONDS)
    compare(f"{GROWTH} saturated buses", one_bus, busy_rig(bench, BUSY_SECONDS, GROWTH))
    compare("the same out of step", one_bus, busy_rig(bench, BUSY_SECONDS, GROWTH, in_step=False))
    compare(f"a log of {GROWTH * BUSY_SECONDS} s", one_bus, busy_rig(bench, GROWTH * BUSY_SECONDS))
    compare(f"an EDS of {GROWTH * USUAL_OBJECTS:,} objects", large_load(bench, USUAL_OBJECTS),
            large_load(bench, GROWTH * USUAL_OBJECTS))


MEASUREMENTS = [replay_instructions, saturated_replay, growth]
