"""Time the adaptive search here and on other simulators, and print the ratios.

Run: python benchmarks/simulators.py    (the peers need the 'bench' extra)

Every case runs in a process of its own, one after the other, and must find the secret. Our time
is the whole of `solve`, the oracle's construction included. A time is the best of up to nine runs.
"""

import importlib
import multiprocessing
import platform
import resource
import sys
import time
from collections.abc import Callable
from typing import Any, NamedTuple

import peers

import pl_mastermind as mm

TIME_LIMIT = 60
Case = tuple[str, int, int]


class Measurement(NamedTuple):
    seconds: float
    peak: float
    """The process's peak resident memory in MB, the imported libraries included."""
    growth: float
    """How much of that came after they were imported and had solved a tiny game."""


def ours(device: str) -> Callable[..., Callable[[], Any]]:
    def prepare(secret: peers.Code, colors: int) -> Callable[[], Any]:
        return lambda: mm.solve(mm.BlackPegOracle(secret, colors), "adaptive", device).secret

    return prepare


def qnode(gradient: bool) -> Callable[..., Callable[[], Any]]:
    def prepare(secret: peers.Code, colors: int) -> Callable[[], Any]:
        qp, oracle = importlib.import_module("pennylane"), mm.BlackPegOracle(secret, colors)

        @qp.qnode(qp.device("mastermind.qubit"))
        def circuit(phi: Any) -> Any:
            mm.AdaptiveSearch(phi, oracle)
            return qp.expval(qp.Z(0))

        def run() -> peers.Code:
            (qp.grad(circuit) if gradient else circuit)(qp.numpy.array(1.0))
            return secret

        return run

    return prepare


RUNNERS = {
    "solve, mastermind.qubit": ours("mastermind.qubit"),
    "solve, lightning": ours("lightning.qubit"),
    "textbook, lightning": peers.lightning,
    "textbook, Aer MPS": peers.aer_mps,
    "textbook, DDSIM": peers.ddsim,
    "NumPy loop": peers.numpy_loop,
    "QNode": qnode(gradient=False),
    "QNode and gradient": qnode(gradient=True),
}
OURS = "solve, mastermind.qubit"
RATIOS: list[tuple[Case, Case]] = [
    (("textbook, Aer MPS", 16, 8), (OURS, 16, 8)),
    (("textbook, DDSIM", 16, 8), (OURS, 16, 8)),
    (("textbook, lightning", 6, 8), (OURS, 6, 8)),
    (("textbook, lightning", 6, 8), ("solve, lightning", 6, 8)),
    ((OURS, 1000, 1000), ("NumPy loop", 1000, 1000)),
    ((OURS, 1000, 1000), (OURS, 100, 1000)),
    ((OURS, 10_000, 1000), (OURS, 1000, 1000)),
    ((OURS, 100_000, 6), (OURS, 10_000, 6)),
    (("QNode and gradient", 1000, 1000), ("QNode", 1000, 1000)),
]


def peak_megabytes() -> float:
    unit = 1 if sys.platform == "darwin" else 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 1e6


def measure(case: Case) -> Measurement:
    name, positions, colors = case
    RUNNERS[name]((1, 0), 4)()
    secret, before = mm.random_secret(positions, colors, seed=0), peak_megabytes()
    run, times = RUNNERS[name](secret, colors), list[float]()
    while len(times) < 9 and sum(times) < 10:
        start = time.perf_counter()
        found = run()
        times.append(time.perf_counter() - start)
        if found != secret:
            raise RuntimeError(f"{name} did not find the secret")
    return Measurement(min(times), peak_megabytes(), peak_megabytes() - before)


def isolated(case: Case) -> Measurement | str:
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        try:
            return pool.apply_async(measure, [case]).get(TIME_LIMIT)
        except multiprocessing.TimeoutError:
            return f"not finished in {TIME_LIMIT} s"
        except ImportError as error:
            return f"{error.name} is not installed"


def title(case: Case) -> str:
    return f"{case[0]} {case[1]}x{case[2]}"


def main() -> None:
    cores = multiprocessing.cpu_count()
    print(f"{platform.machine()}, {cores} cores, Python {platform.python_version()}\n")
    results = {}
    for case in dict.fromkeys(case for pair in RATIOS for case in pair):
        result = results[case] = isolated(case)
        if not isinstance(result, str):
            result = (
                f"{result.seconds:9.4f} s {result.peak:6.0f} MB peak {result.growth:6.0f} MB grown"
            )
        print(f"{title(case):36} {result}", flush=True)
    print()
    for first, second in RATIOS:
        above, below = results[first], results[second]
        if not isinstance(above, str) and not isinstance(below, str):
            print(
                f"{title(first)} / {title(second)}: time {above.seconds / below.seconds:,.2f}, "
                f"peak memory {above.peak / below.peak:.2f}"
            )


if __name__ == "__main__":
    main()
