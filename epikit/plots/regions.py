"""Pictures of many regions at once."""

import itertools
import math
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from scipy import stats

from epikit.inference.mixed.result import MixedFit
from epikit.plots import style
from epikit.plots.basic import dots

VERDICTS = {
    "between": style.GREEN,
    "above both": style.RED,
    "below both": style.SKY,
    "reversed": style.LIGHT,
}


def verdicts(
    results: pd.DataFrame, title: str | None = None, ax: Axes | None = None, xlabel: str = "Cut-off"
) -> None:
    """The result of `bracket`: where the truth fell, by cut-off."""
    ax = style.axes(ax)
    counts = pd.crosstab(results["cutoff"], results["verdict"])
    counts = counts.reindex(columns=list(VERDICTS), fill_value=0)
    x, bottoms = np.arange(len(counts)), counts.cumsum(axis=1) - counts
    for name, colour in VERDICTS.items():
        if counts[name].any():
            ax.bar(x, counts[name], bottom=bottoms[name], color=colour, ec="white", label=name)
    ax.set_xticks(x, counts.index)
    ax.set_xlabel(style.plain(xlabel))
    style.count_axis(ax, "Regions", 1.3 * counts.sum(axis=1).max())
    ax.yaxis.get_major_locator().set_params(integer=True)  # type: ignore[call-arg]
    style.finish(ax, title, columns=2)


def region(
    total: pd.Series,
    known: int,
    curves: Mapping[str, pd.Series],
    title: str | None = None,
    ax: Axes | None = None,
) -> None:
    """One region's running total, with curves that were fitted to its first `known` periods."""
    ax = style.axes(ax)
    dots(total.iloc[:known], "data", ax)
    dots(total.iloc[known:], "what came next", ax, later=True)
    for (name, curve), colour in zip(curves.items(), itertools.cycle((style.ORANGE, style.GREEN))):
        x, y = style.positions(curve.index), curve.to_numpy()
        ax.plot(x[:known], y[:known], color=colour, label=style.plain(name), zorder=4)
        ax.plot(x[known - 1 :], y[known - 1 :], color=colour, ls="--", zorder=4)
    style.time_axis(ax, total.index)
    style.count_axis(ax, "Cumulative cases", 1.1 * max(min(ax.dataLim.y1, 2.5 * total.max()), 1))
    style.finish(ax, title)


def regions(mixed: MixedFit, table: pd.DataFrame, title: str = "") -> None:
    """A panel for each region of a mixed fit. `table` has its new cases, and any later ones."""
    names, known = mixed.regions.index, len(mixed.residuals)
    curves, rows = mixed.cumulative(np.arange(len(table))), math.ceil(len(names) / 4)
    axes = style.panels(rows, 4, (10, 2 * rows + 0.6))
    for name, ax in zip(names, axes, strict=False):
        region(table[name].cumsum(), known, {"mixed model": curves[name]}, str(name), ax)
        ax.set(xlabel="", ylabel="")
        ax.legend().remove()
        for line in ax.lines:
            line.set_markersize(2.6)
    for ax in axes[len(names) :]:
        ax.set_axis_off()
    style.shared_legend(axes, title)
    axes[0].figure.supylabel("Cumulative cases", fontsize=10)


def mixed_diagnostics(mixed: MixedFit, title: str = "") -> None:
    """The random effects in pairs; the residuals against the fit, the normal law and the region."""
    pairs = list(itertools.combinations(mixed.random_effects.columns, 2))[:3]
    axes = style.panels(2, 3, (10, 6.6))
    for ax, (across, up) in zip(axes, pairs, strict=False):
        ax.plot(mixed.random_effects[across], mixed.random_effects[up], **style.OBSERVED)
        ax.set_xlabel(f"Departure in {across}".replace("_", " "))
        ax.set_ylabel(f"Departure in {up}".replace("_", " "))
    for ax in axes[len(pairs) : 3]:
        ax.set_axis_off()
    scaled = mixed.residuals / mixed.noise_sd
    fitted = mixed.cumulative(np.arange(len(scaled))).to_numpy()
    faint: dict[str, Any] = style.OBSERVED | {"ms": 2.5, "alpha": 0.4}
    axes[3].plot(fitted.ravel(), scaled.to_numpy().ravel(), **faint)
    axes[3].set(xlabel="Fitted cumulative cases", ylabel="Residual, in sd")
    expected, ordered = stats.probplot(scaled.stack().dropna(), fit=False)
    axes[4].plot(expected, ordered, **faint)
    axes[4].axline((0, 0), slope=1, color=style.RED, lw=1)
    axes[4].set(xlabel="Expected if normal (the line)", ylabel="Residual, in sd")
    widest = scaled.loc[:, scaled.std().sort_values().index]
    quartiles = widest.quantile([0, 0.25, 0.75, 1]).to_numpy()
    y = np.arange(widest.shape[1])
    axes[5].hlines(y, quartiles[0], quartiles[3], color=style.GREY, lw=1)
    axes[5].hlines(y, quartiles[1], quartiles[2], color=style.BLUE, lw=6)
    axes[5].set_yticks(y, [style.plain(name) for name in widest], fontsize=8)
    axes[5].set_xlabel("Residuals: range, middle half")
    axes[0].figure.suptitle(style.plain(title), fontweight="bold")
