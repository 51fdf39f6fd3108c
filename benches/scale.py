"""How time and memory grow with the model."""

import shutil
from collections.abc import Callable
from functools import partial

import precast
from measure import Cost, run
from peers import OPENING
from workbench import WALLS, Workbench, renamed

LARGE_BYTES = 500e6


def jobs(bench: Workbench, times: int) -> dict[str, Callable[[], Cost]]:
    """The jobs on the model taken several times over."""
    base, purlin = bench.grown(bench.model, times), bench.purlin
    ours, theirs = (bench.scratch / f"{side}-{times}.ifc" for side in ("ours", "theirs"))
    text = base.read_text("latin-1")
    for step, path in enumerate((ours, theirs), 1):
        path.write_text(renamed(text, step), "latin-1")
    repository = bench.repository(f"scale-{times}", text, 1)

    def writing(*words: object) -> Cost:
        (bench.scratch / str(words[-1])).unlink(missing_ok=True)
        return purlin(*map(str, words))

    def commit() -> Cost:
        shutil.rmtree(copy := bench.scratch / "copy", ignore_errors=True)
        shutil.copytree(repository, copy)
        add = [str(bench.binary), "add", str(ours), "--as", "model"]
        return run(add, [bench.binary, "commit", "-m", "Next"], cwd=copy)

    return {
        "Convert": partial(writing, "convert", base, "-o", "out.ttl"),
        "Diff": partial(purlin, "diff", ours, theirs, "--format", "patch"),
        "Merge": partial(writing, "merge-file", base, ours, theirs, "-o", "merged.ifc"),
        "Check the view": partial(purlin, "check", base, bench.view),
        "Add and commit": commit,
    }


def tenfold(bench: Workbench) -> None:
    once, ten = jobs(bench, 1), jobs(bench, 10)
    for job in once:
        title = f"{job}, ten times the model"
        bench.table.compare(title, "the model once", ten[job], once[job], (12, 12), runs=3)


def committed(bench: Workbench) -> None:
    """A question to a committed model, which has been asked one before."""
    model = bench.grown(bench.model, 10)
    folder = bench.repository("committed", model.read_text("latin-1"), 1)
    ours = partial(bench.purlin, "query", WALLS, cwd=folder)
    ours()
    job, peer = "A later answer, ten times the model", partial(bench.open_model, model)
    bench.table.compare(job, OPENING, ours, peer, (0.03, 0.15), runs=3)


def large(bench: Workbench) -> None:
    """A model of about 500 MB, from its file to a verdict."""
    times = round(LARGE_BYTES / bench.model.stat().st_size)
    sizes = [times, 1]
    for size in sizes:
        bench.purlin("init", f"large-{size}")
    steps: dict[str, Callable[[int], list[str]]] = {
        "add": lambda size: ["add", str(bench.grown(bench.model, size)), "--as", "model"],
        "commit": lambda _: ["commit", "-m", "First"],
        "query": lambda _: ["query", str(WALLS)],
        "check": lambda _: ["check", "HEAD:model", str(bench.view)],
    }
    for name, words in steps.items():
        ours, once = (
            partial(bench.purlin, *words(size), cwd=bench.scratch / f"large-{size}")
            for size in sizes
        )
        title = f"`{name}`, {times} times the model"
        bench.table.compare(title, "the model once", ours, once, (None, None), runs=1)


def plans(bench: Workbench) -> None:
    def link(count: int) -> Cost:
        bench.purlin("unstage", cwd=bench.scratch / f"precast-{count}")
        return bench.purlin("plans", "link", cwd=bench.scratch / f"precast-{count}")

    for count in (5_000, 50_000):
        bench.purlin("init", folder := bench.scratch / f"precast-{count}")
        precast.write(folder / "model.ifc", folder / "register.csv", count)
        for words in ("add model.ifc", "plans add register.csv", "commit -m Add"):
            bench.purlin(*words.split(), cwd=folder)
    opening = partial(bench.open_model, folder / "model.ifc")
    job, ours = "Link 2,000 plans to 50,000 elements", partial(link, 50_000)
    bench.table.compare(job, OPENING, ours, opening, (2, None))
    bench.table.compare(job, "a tenth of both", ours, partial(link, 5_000), (12, 12))
