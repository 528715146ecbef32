"""Time the mixed model: beside R's nlme, at each cut-off, and from 16 to 160 regions.

Run `python benchmarks/mixed.py`; it needs Rscript with the nlme package. Times are medians of CPU
seconds on one thread. The exit status is 1 if a target is missed.
"""

import os

# Idle threads of the linear algebra library would be counted as CPU time.
os.environ["OMP_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"

import shutil
import subprocess
import sys
import tempfile
import time
import warnings
from pathlib import Path

import numpy as np
import pandas as pd

import epikit as ek

REPEATS = 9
PROVINCES = ek.datasets.provinces()
PAPER = PROVINCES.iloc[:65]


def timed(table: pd.DataFrame, covariance: str = "diagonal", repeats: int = REPEATS) -> float:
    """The median CPU seconds of a fit without starting values."""
    seconds = []
    for _ in range(repeats):
        began = time.process_time()
        fit = ek.fit_mixed(table, covariance)
        seconds.append(time.process_time() - began)
        if not fit.converged:
            sys.exit(f"No convergence on a table of shape {table.shape}.")
    return float(np.median(seconds))


def beside_nlme() -> bool:
    """The paper's model must take at most twice nlme's time."""
    totals = pd.DataFrame(PAPER.cumsum().to_numpy(), pd.RangeIndex(1, len(PAPER) + 1, name="day"))
    rows = totals.reset_index().melt("day", var_name="region", value_name="total")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "totals.csv")
        rows[rows["total"] > 0].to_csv(path, index=False)
        command = ["Rscript", str(Path(__file__).with_suffix(".R")), str(path), str(REPEATS)]
        lines = subprocess.run(command, stdout=subprocess.PIPE, text=True, check=True).stdout
    ratios = []
    for covariance, seconds, loglik in map(str.split, lines.splitlines()):
        ours = timed(PAPER, covariance)
        ratios.append(ours / float(seconds))
        print(
            f"{covariance}: {ours:.3f} s to {ek.fit_mixed(PAPER, covariance).loglik:.2f}; "
            f"nlme {float(seconds):.3f} s to {float(loglik):.2f}; ratio {ratios[-1]:.2f}"
        )
    return max(ratios) <= 2


def cut_offs() -> bool:
    """Behind a slider, the default model must take at most 0.3 s at any cut-off."""
    seconds = pd.Series({days: timed(PROVINCES.iloc[:days], repeats=3) for days in range(30, 91)})
    print(
        f"cut-offs of 30 to 90 days: median {seconds.median():.3f} s, "
        f"slowest {seconds.max():.3f} s at {seconds.idxmax()} days"
    )
    return bool(seconds.max() <= 0.3)


def scaling() -> bool:
    """The time for each region must not grow. Regions are Poisson draws around the provinces."""
    rng = np.random.default_rng(1)
    each = []
    for copies in (1, 2, 5, 10):
        table = pd.DataFrame(rng.poisson(np.tile(PAPER.clip(lower=0), copies)), PAPER.index)
        seconds = timed(table)
        each.append(seconds / table.shape[1])
        print(f"{table.shape[1]} regions: {seconds:.3f} s, {1000 * each[-1]:.1f} ms each")
    return max(each) <= 1.25 * each[0]


if __name__ == "__main__":
    if not shutil.which("Rscript"):
        sys.exit("This benchmark needs R and its nlme package (on Debian, r-cran-nlme).")
    warnings.simplefilter("ignore", ek.EpikitWarning)
    missed = [check.__name__ for check in (beside_nlme, cut_offs, scaling) if not check()]
    sys.exit(f"Missed: {', '.join(missed)}" if missed else 0)
