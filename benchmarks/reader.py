"""Time and memory of the file reader at two sizes of file, one four times the other.

usage: python benchmarks/reader.py [COUNTS in the smaller file]

A ratio near 4 means linear growth. A time is the least processor time of three readings; memory
is the peak that tracemalloc sees in one more.
"""

import sys
import time
import tracemalloc
import warnings

import numpy as np
import pandas as pd

import epikit as ek

DAYS = pd.date_range("2020-03-01", periods=500).strftime("%d/%m/%Y")


def files(counts: int) -> dict[str, bytes]:
    regions = [f"Place {number}" for number in range(counts // len(DAYS))]
    values = np.random.default_rng(1).poisson(50, (len(DAYS), len(regions)))
    table = pd.DataFrame(values, DAYS.rename("date"), pd.Index(regions, name="region"))
    long = table.stack().rename("cases").reset_index()
    layouts = {
        "a row a date and region": long.to_csv(index=False),
        "dates as columns": table.T.to_csv(),
        "a column a region": table.to_csv(),
        "a row a case": long.rename(columns={"cases": "age"}).to_csv(index=False),
    }
    return {name: text.encode() for name, text in layouts.items()}


def cost(content: bytes) -> tuple[float, float]:
    """Seconds and megabytes."""
    times = []
    for _ in range(3):
        start = time.process_time()
        ek.read_regions(content)
        times.append(time.process_time() - start)
    tracemalloc.start()
    ek.read_regions(content)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return min(times), peak / 1e6


def main(counts: int) -> None:
    warnings.simplefilter("ignore", ek.EpikitWarning)
    small, large = files(counts), files(4 * counts)
    print(f"{counts:,} and {4 * counts:,} counts")
    for name in small:
        (seconds, memory), (more_seconds, more_memory) = cost(small[name]), cost(large[name])
        print(
            f"{name:24} {seconds:5.2f} s {more_seconds:5.2f} s  ratio {more_seconds / seconds:.1f}"
            f"  {memory:5.0f} MB {more_memory:5.0f} MB  ratio {more_memory / memory:.1f}"
        )


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 50_000)
