"""Draws the time ratios against peers as a bar chart."""

from pathlib import Path

import matplotlib
from matplotlib.figure import Figure
from measure import Row

PEERS = ("IfcOpenShell", "ifc", "reasonable", "zip")


def draw(rows: list[Row], path: Path) -> None:
    rows = [row for row in rows if row.against.startswith(PEERS)]
    figure = Figure(figsize=(8, 0.8 + 0.3 * len(rows)), layout="constrained")
    axes = figure.subplots()
    labels = [f"{row.job} / {row.against.split()[0]}" for row in rows]
    bars = axes.barh(labels, [row.ratio for row in rows], color="#3b6ea5")
    axes.bar_label(bars, fmt="%.2f", padding=3, fontsize=8)
    axes.axvline(1, color="#555555", linestyle="--", linewidth=1)
    axes.set_xlabel("Purlin's time as a share of the peer's")
    axes.tick_params(labelsize=8)
    axes.margins(x=0.08, y=0.01)
    axes.invert_yaxis()
    axes.spines[["top", "right"]].set_visible(False)
    with matplotlib.rc_context({"svg.fonttype": "none", "svg.hashsalt": "purlin"}):
        figure.savefig(path, metadata={"Date": None, "Creator": None})
