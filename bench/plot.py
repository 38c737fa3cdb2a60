"""usage: plot.py FILE. Draws panels of time curves, which come as JSON on standard input."""

import json
import sys
from pathlib import Path

from matplotlib.figure import Figure
from matplotlib.ticker import EngFormatter, LogLocator, NullFormatter


def main() -> None:
    panels = json.load(sys.stdin)
    figure = Figure(figsize=(10, 3.8), layout="constrained")
    for axes, panel in zip(figure.subplots(1, len(panels)), panels, strict=True):
        for label, points in sorted(panel["curves"].items(), key=lambda c: len(c[0])):
            axes.loglog(*zip(*points, strict=True), marker="o", label=label)
        axes.set(title=panel["title"], xlabel=panel["x"], ylabel="compute (ms)")
        axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        for axis in (axes.xaxis, axes.yaxis):
            axis.set_major_formatter(EngFormatter(sep=""))
            axis.set_minor_formatter(NullFormatter())
        axes.grid(alpha=0.3)
        axes.legend(frameon=False)
    path = Path(sys.argv[1])
    path.parent.mkdir(exist_ok=True)
    figure.savefig(path, dpi=110)


if __name__ == "__main__":
    main()
