"""What a long history costs, on disk and on the way to a hub."""

import io
import json
import os
import zipfile
from functools import partial
from pathlib import Path

from load import Load
from measure import Cost
from workbench import WALLS, Workbench


def commits(bench: Workbench) -> None:
    text, compare = bench.old.read_text("latin-1"), bench.table.compare
    short, long = bench.repository("short", text, 10), bench.repository("long", text, 1000)
    jobs = {
        "get": ["get", "{}:model", "-o", "got.ifc"],
        "query --at": ["query", str(WALLS), "--at", "{}"],
    }
    for job, words in jobs.items():

        def read(repository: Path, back: int, words: list[str] = words) -> Cost:
            filled = (word.replace("{}", f"HEAD~{back}") for word in words)
            return bench.purlin(*filled, cwd=repository)

        # The slowest version is the one furthest from a snapshot.
        worst = max(range(480, 520), key=lambda back: read(long, back).seconds)
        for back in (0, worst, 999):
            ours, early = partial(read, long, back), partial(read, short, 0)
            compare(f"`{job}` HEAD~{back} after 1,000 commits", "after 10", ours, early, (2, None))
    steps = iter(range(2000, 3000))
    late, soon = (lambda at=at: bench.revise(at, text, next(steps)) for at in (long, short))
    compare("`add` and `commit` after 1,000 commits", "after 10", late, soon, (2, None))


def room(bench: Workbench) -> None:
    model, steps = bench.model, iter(range(20, 1000))
    text = model.read_text("latin-1")
    repository = bench.repository("room", text, 20)
    stored = sum(path.stat().st_size for path in repository.rglob("*") if path.is_file())
    bench.table.size("Twenty revisions", "three zipped copies", stored, 3 * zipped(model), 1)
    commit = lambda: bench.revise(repository, text, next(steps))
    diff = partial(bench.purlin, "diff", model, "next.ifc", "--format", "patch")
    bench.table.compare("`add` and `commit`", "`diff` of the files", commit, diff, (2, None))


def push(bench: Workbench) -> None:
    text = bench.model.read_text("latin-1")
    hub, own = bench.repository("pushed", text, 1), bench.scratch / "pushing"
    os.environ["PURLIN_TOKEN"] = bench.output("token", "add", "bench", "--role", "write", cwd=hub)
    with bench.hub(hub) as url:
        bench.purlin("clone", url, own)
        bench.revise(own, text, 1)
        sent = json.loads(bench.output("push", "--format", "json", cwd=own))["bytes"]
    bench.table.size("Push a renamed element", "the zipped model", sent, zipped(bench.model), 0.01)


def load(bench: Workbench) -> None:
    (folder := bench.scratch / "load").mkdir()
    test = Load(bench.binary, folder, bench.old.read_text("latin-1"), seconds=60)
    bench.table.missed |= not test.run()


def zipped(model: Path) -> int:
    with zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.write(model, "model.ifc")
    return packed.tell()
