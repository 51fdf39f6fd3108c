"""What a long history costs, on disk and on the way to a hub."""

import io
import json
import os
import re
import shutil
import subprocess
import zipfile
from functools import partial
from pathlib import Path

from load import Load
from measure import Cost
from workbench import WALLS, Workbench, renamed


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
    bench.purlin("gc", cwd=long)
    for back in (0, 500, 999):
        packed = partial(bench.purlin, "get", f"HEAD~{back}:model", "-o", "got.ifc", cwd=long)
        loose = partial(bench.purlin, "get", "HEAD:model", "-o", "got.ifc", cwd=short)
        compare(f"`get` HEAD~{back} after `gc`", "after 10 commits", packed, loose, (2, None))


def blame(bench: Workbench) -> None:
    text = bench.old.read_text("latin-1")
    few, many = bench.repository("few", text, 30), bench.repository("many", text, 300)
    # Each step renames an element. This wall is one that none of them is about.
    walls = re.findall(r"IFCWALL\w*\('([\w$]{22})'", text)
    count = lambda wall: len(bench.output("blame", wall, "--format", "json", cwd=many))
    wall = min(walls, key=count)
    for job in (["blame", wall], ["log", "--element", wall]):
        ours, early = (partial(bench.purlin, *job, cwd=at) for at in (many, few))
        name = " ".join(job[:-1])
        bench.table.compare(f"`{name}` after 300 commits", "after 30", ours, early, (2.5, None))


def packing(bench: Workbench) -> None:
    for model, revisions in ((bench.old, 300), (bench.model, 5)):
        text, name = model.read_text("latin-1"), f"packed-{revisions}"
        repository = bench.repository(name, text, revisions)
        loose = shutil.copytree(repository, bench.scratch / f"loose-{revisions}")
        bench.purlin("gc", cwd=repository)
        ours = size_of(repository / ".purlin")
        theirs = size_in_git(bench.scratch / "git", text, revisions)
        job = f"{revisions} revisions of {len(text) / 1e6:.1f} MB after `gc`"
        bench.table.size(job, "`git gc --aggressive`", ours, theirs, 1)
        get = ["get", "HEAD:model", "-o", "got.ifc"]
        after, before = (partial(bench.purlin, *get, cwd=at) for at in (repository, loose))
        bench.table.compare(f"`get` of {job}", "before `gc`", after, before, (2, None))


def size_in_git(folder: Path, text: str, revisions: int) -> int:
    folder.mkdir()
    git = partial(subprocess.run, cwd=folder, check=True, capture_output=True)
    git(["git", "init"])
    author = ["-c", "user.name=Bench", "-c", "user.email=bench@example.org"]
    for step in range(revisions):
        (folder / "model.ifc").write_text(renamed(text, step), "latin-1")
        git(["git", "add", "model.ifc"])
        git(["git", *author, "commit", "-m", f"Step {step}"])
    git(["git", "gc", "--aggressive"])
    size = size_of(folder / ".git" / "objects")
    shutil.rmtree(folder)
    return size


def size_of(folder: Path) -> int:
    return sum(path.stat().st_size for path in folder.rglob("*") if path.is_file())


def room(bench: Workbench) -> None:
    model, steps = bench.model, iter(range(20, 1000))
    text = model.read_text("latin-1")
    repository = bench.repository("room", text, 20)
    stored = size_of(repository)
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
