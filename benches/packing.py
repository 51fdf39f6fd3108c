"""Packing a large delivery, against `zip -r`."""

import random
import re
import shutil
import sys
from pathlib import Path

from measure import Cost, run
from workbench import Workbench

DOCUMENTS = 2_000
TOTAL_BYTES = 2_000_000_000
LINKS = 100_000
MOST_BYTES_OF_MEMORY = 500_000_000


def write_delivery(folder: Path, links: Path, model: Path) -> None:
    """A model and documents of many sizes. Three in four are like scans, which do not shrink."""
    dice = random.Random(1)
    folder.mkdir()
    shutil.copyfile(model, folder / "model.ifc")
    text = model.read_bytes()
    weights = [dice.lognormvariate(0, 1) for _ in range(DOCUMENTS - 1)]
    unit = TOTAL_BYTES / sum(weights)
    names = []
    for number, weight in enumerate(weights):
        size = int(weight * unit)
        is_text = number % 4 == 0
        names.append(f"part {number % 20}/{number}.{'txt' if is_text else 'jpg'}")
        path = folder / names[-1]
        path.parent.mkdir(exist_ok=True)
        content = text * (size // len(text) + 1) if is_text else dice.randbytes(size)
        path.write_bytes(content[:size])
    ids = sorted(set(re.findall(rb"=\s*IFC\w+\('([0-3][\w$]{21})',\s*[#$]", text)))
    with links.open("w", encoding="utf-8") as out:
        out.write("From,From id,Type,To,To id\n")
        for pair in dice.sample(range(len(ids) * len(names)), LINKS):
            element, name = divmod(pair, len(names))
            out.write(f"model.ifc,{ids[element].decode()},IsElaboratedBy,{names[name]},\n")


def pack(bench: Workbench) -> None:
    """It needs 4 GB of room in the temporary folder."""
    folder = bench.scratch / "delivery"
    links = bench.scratch / "links.csv"
    output = bench.scratch / "delivery.icdd"
    write_delivery(folder, links, bench.model)
    job = "Pack 2,000 documents of 2 GB, with 100,000 links"

    def ours() -> Cost:
        output.unlink(missing_ok=True)
        options: list[str | Path] = ["--links", links, "--publisher", "Benchmark", "-o", output]
        cost = bench.purlin("icdd", "pack", folder, *options)
        if cost.mebibytes * 2**20 >= MOST_BYTES_OF_MEMORY:
            bench.table.missed = True
            print(f"{job}: {cost.mebibytes:.0f} MiB misses the bar of 500 MB", file=sys.stderr)
        return cost

    def peer() -> Cost:
        output.unlink(missing_ok=True)
        return run(["zip", "-q", "-r", output, folder.name], cwd=bench.scratch)

    bench.table.compare(job, "`zip -r`", ours, peer, (1.5, None), runs=min(bench.table.runs, 3))
    output.unlink()
    shutil.rmtree(folder)
