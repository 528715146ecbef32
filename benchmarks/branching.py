"""Havana's 1,000 paths against the time to draw their random numbers alone, and at 10 times that.

usage: python benchmarks/branching.py
"""

import sys
import time
import tracemalloc
from collections.abc import Callable

import numpy as np

import epikit as ek

GT = ek.GenerationTime(1.15 * 4.92, 1.15**0.5 * 4.92)


def simulate(paths: int) -> "ek.branching.Paths":
    return ek.branching.simulate(1.42, GT, initial=14, days=30, paths=paths, seed=1)


def draw_only(cases: int) -> None:
    """A number of offspring for each case, and a delay for each offspring."""
    rng = np.random.default_rng(1)
    rng.gamma(1.15, 4.92, rng.poisson(1.42, cases).sum())


def seconds(work: Callable[[int], object], size: int) -> float:
    start = time.process_time()
    work(size)
    return time.process_time() - start


def peak_bytes(paths: int) -> int:
    tracemalloc.start()
    simulate(paths)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def main() -> int:
    cases = int(simulate(1000).cumulative.iloc[-1].sum())
    jobs = [(draw_only, cases), (simulate, 1000), (simulate, 10_000)]
    floor, ours, large = np.median([[seconds(*job) for job in jobs] for _ in range(9)], axis=0)
    memory = peak_bytes(10_000) / peak_bytes(1000)
    print(
        f"{cases:,} cases in {ours:.3f} s: {ours / floor:.2f} times the random numbers (at most 2)"
    )
    print(f"Ten times the paths: {large / ours:.1f} times the time, {memory:.1f} times the memory")
    return int(ours > 2 * floor or large > 13 * ours or memory > 11)


if __name__ == "__main__":
    sys.exit(main())
