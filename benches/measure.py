"""Measures whole processes in turns, and prints each pair as ratios."""

import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

Command = Sequence[str | Path]


@dataclass(frozen=True)
class Cost:
    seconds: float
    mebibytes: float


@dataclass(frozen=True)
class Row:
    """The ratio of two times."""

    job: str
    against: str
    ratio: float


def run(*commands: Command, cwd: Path | None = None) -> Cost:
    """Run commands one after the other. Exit status 1 is a verdict, and no failure."""
    seconds, peak = 0.0, 0
    for command in commands:
        with tempfile.NamedTemporaryFile("r") as report:
            # GNU time starts the command from a small process, whose memory does not count.
            timed = ["time", "-q", "-f", "%M", "-o", report.name, *map(str, command)]
            start = time.perf_counter()
            done = subprocess.run(
                timed, check=False, cwd=cwd, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE
            )
            seconds += time.perf_counter() - start
            if done.returncode > 1 or b"Traceback" in done.stderr:
                raise RuntimeError(f"{command} failed: {done.stderr.decode()[-400:]}")
            peak = max(peak, int(report.read()))
    return Cost(seconds, peak / 1024)


class Table:
    """A Markdown table with one row for each comparison."""

    def __init__(self, runs: int) -> None:
        self.runs = runs
        self.missed = False
        self.rows: list[Row] = []
        print("| Job | Against | Time | Ratio | Peak memory | Ratio |")
        print("|---|---|---|---|---|---|")

    def compare(
        self,
        job: str,
        against: str,
        ours: Callable[[], Cost],
        peer: Callable[[], Cost],
        bars: tuple[float | None, float | None],
        runs: int | None = None,
    ) -> None:
        """The ratios are medians over pairs of runs, so that a slow moment hits both sides."""
        pairs = [(ours(), peer()) for _ in range(runs or self.runs)]
        cells = [job, against]
        fields = (("seconds", "{:.3g} s"), ("mebibytes", "{:.0f} MiB"))
        for (field, form), bar in zip(fields, bars, strict=True):
            values = [[getattr(cost, field) for cost in pair] for pair in pairs]
            medians = (form.format(statistics.median(side)) for side in zip(*values, strict=True))
            ratio = statistics.median(a / b for a, b in values)
            cells += [" / ".join(medians), self.judged(job, ratio, bar)]
            if field == "seconds":
                self.rows.append(Row(job, against, ratio))
        print(f"| {' | '.join(cells)} |", flush=True)

    def size(self, job: str, against: str, ours: int, other: int, bar: float) -> None:
        sizes = f"{ours / 2**10:,.0f} KiB / {other / 2**10:,.0f} KiB of data"
        cells = [job, against, "", "", sizes, self.judged(job, ours / other, bar)]
        print(f"| {' | '.join(cells)} |", flush=True)

    def judged(self, job: str, ratio: float, bar: float | None) -> str:
        """The ratio as text. One that is above its bar is reported on standard error."""
        if bar is not None and ratio > bar:
            self.missed = True
            print(f"{job}: the ratio {ratio:.3g} misses its bar of {bar:g}", file=sys.stderr)
        return f"{ratio:.{2 if ratio >= 0.01 else 4}f}"
