"""Time from moving a control to the new picture, over the time to render that picture alone.

usage: python benchmarks/explorers.py [NAME ...]

Each control is moved to positions that the explorer has not drawn yet, so no cache helps. The
figure for a control is the median of its moves; an explorer is judged by its slowest control.
"""

import statistics
import sys
import time

import ipywidgets as widgets

import epikit as ek

ALLOWED = {"model": 2, "refit": 5, "many": 20}


def positions(widget: widgets.Widget) -> list:
    if isinstance(widget, widgets.Dropdown):
        found = [each[1] if isinstance(each, tuple) else each for each in widget.options][:8]
    elif isinstance(widget, widgets.Checkbox):
        found = [not widget.value]
    else:
        steps = (widget.max - widget.min) / widget.step
        found = [widget.min + round(steps * k / 6) * widget.step for k in range(1, 6)]
        if isinstance(widget, widgets.FloatLogSlider):
            found = [10**power for power in found]
    return [each for each in dict.fromkeys(found) if each != widget.value]


def measure(explorer: "ek.explorers.Explorer", widget: widgets.Widget) -> tuple[float, float]:
    """Median ratio and median seconds of one control's moves."""
    ratios, seconds = [], []
    for position in positions(widget):
        start = time.process_time()
        widget.value = position
        drawn = time.process_time()
        explorer.canvas.png()
        ratios.append((drawn - start) / (time.process_time() - drawn))
        seconds.append(drawn - start)
    explorer.buttons["Reset"].click()
    return statistics.median(ratios), statistics.median(seconds)


def main(names: list[str]) -> int:
    slow = 0
    print("| Explorer | Work | Slowest control | Seconds | Ratio | Allowed |\n" + "|---" * 6 + "|")
    explorers = {n: getattr(ek.explorers, n)() for n in ek.explorers.__all__ if n.islower()}
    explorers |= {f"Outbreak: {panel.name}": panel for panel in ek.explorers.Outbreak().panels}
    for name in names or explorers:
        explorer = explorers[name]
        found = {key: measure(explorer, widget) for key, widget in explorer.controls.items()}
        control, (ratio, seconds) = max(found.items(), key=lambda item: item[1])
        allowed = ALLOWED[explorer.work]
        slow += ratio > allowed
        print(
            f"| `{name}` | {explorer.work} | {control} | {seconds:.2f} | {ratio:.1f} | {allowed} |"
        )
    return int(slow > 0)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
