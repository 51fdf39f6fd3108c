#!/usr/bin/env python3
"""Time whole `purlin` processes beside their peers. docs/benchmarks.md has the method.

Exits with 1 if a ratio misses its bar.
"""

import argparse
import io
import json
import os
import re
import subprocess
import sys
import tempfile
import zipfile
from functools import partial
from pathlib import Path

import precast
from grow import grow
from load import Load
from measure import Cost, Table, run

WALLS = "SELECT ?n { ?w a/rdfs:subClassOf* ifc:IfcWall ; ifc:name_IfcRoot/express:hasString ?n }"
OPEN = "import sys, ifcopenshell; model = ifcopenshell.open(sys.argv[1])"
VALIDATE = f"{OPEN}; import ifcopenshell.validate as v; v.validate(model, v.json_logger())"


class Bench:
    def __init__(self, options: argparse.Namespace, scratch: Path) -> None:
        self.options, self.scratch, self.table = options, scratch, Table(options.runs)

    def purlin(self, *arguments: str | Path, cwd: Path | None = None) -> Cost:
        return run([self.options.bin, *arguments], cwd=cwd or self.scratch)

    def python(self, *arguments: str | Path) -> Cost:
        return run([sys.executable, *arguments], cwd=self.scratch)

    def grown(self, source: Path, name: str) -> list[Path]:
        """The model once and ten times, both written by the same program."""
        paths = [self.scratch / f"{name}-{times}.ifc" for times in (1, 10)]
        for path, times in zip(paths, (1, 10), strict=True):
            grow(source, path, times)
        return paths

    def files(self) -> None:
        model, compare = self.options.model, self.table.compare
        opening, peer = partial(self.python, "-c", OPEN, model), "IfcOpenShell opening the file"

        def convert() -> Cost:
            (self.scratch / "out.ttl").unlink(missing_ok=True)
            return self.purlin("convert", model, "-o", "out.ttl")

        compare("Convert to Turtle", peer, convert, opening, (1.5, 2))
        compare("First answer", peer, partial(self.purlin, "query", WALLS, model), opening, (1, 2))
        ours, theirs = partial(self.purlin, "validate", model), partial(self.python, "-c", VALIDATE)
        compare("Validate", "ifcopenshell.validate", ours, partial(theirs, model), (0.2, None), 1)

    def diff(self) -> None:
        old, new, compare = self.options.old, self.options.new, self.table.compare
        peer = partial(self.python, "-m", "ifcdiff", old, new)
        small, large = zip(self.grown(old, "old"), self.grown(new, "new"), strict=True)
        for form in ("patch", "text"):
            diff = partial(self.purlin, "diff", "--format", form)
            compare(f"Diff as {form}", "ifcdiff", partial(diff, old, new), peer, (0.1, None))
            job = f"Diff as {form}, ten times the pair"
            compare(job, "the pair once", partial(diff, *large), partial(diff, *small), (12, 12))

    def rules(self) -> None:
        model, view, ids = self.options.model, self.options.view, self.options.ids
        check, compare = partial(self.purlin, "check"), self.table.compare
        opening, peer = partial(self.python, "-c", OPEN, model), "IfcOpenShell opening the file"
        compare("Check the view", peer, partial(check, model, view), opening, (3, None))
        tester = partial(self.python, "-m", "ifctester", ids, model, "-r", "Json", "-o", "r.json")
        ours = partial(check, model, ids, "--format", "json")
        compare("Check the IDS", "ifctester", ours, tester, (1, None))
        small, large = (partial(check, path, view) for path in self.grown(model, "model"))
        compare("Check the view, ten times the model", "the model once", large, small, (12, None))

    def revise(self, repository: Path, text: str, step: int) -> Cost:
        """Commit a revision that renames one element, another one each time."""
        names = list(re.finditer(r"\('[\w$]{22}',[^,]*,'", text))
        at = names[step * 37 % len(names)].end()
        (self.scratch / "next.ifc").write_text(f"{text[:at]}r{step} {text[at:]}", "latin-1")
        add = [self.options.bin, "add", self.scratch / "next.ifc", "--as", "model"]
        return run(add, [self.options.bin, "commit", "-m", f"Step {step}"], cwd=repository)

    def repository(self, name: str, text: str, commits: int) -> Path:
        self.purlin("init", name)
        for step in range(commits):
            self.revise(self.scratch / name, text, step)
        return self.scratch / name

    def history(self) -> None:
        text, compare = self.options.old.read_text("latin-1"), self.table.compare
        short, long = self.repository("short", text, 10), self.repository("long", text, 1000)
        jobs: dict[str, list[str]] = {"get": ["get", "{}:model", "-o", "got.ifc"]}
        jobs["query --at"] = ["query", WALLS, "--at", "{}"]
        for job, words in jobs.items():

            def read(repository: Path, back: int, words: list[str] = words) -> Cost:
                filled = (word.replace("{}", f"HEAD~{back}") for word in words)
                return self.purlin(*filled, cwd=repository)

            # The slowest version is the one furthest from a snapshot.
            worst = max(range(480, 520), key=lambda back: read(long, back).seconds)
            for back in (0, worst, 999):
                title = f"`{job}` HEAD~{back} after 1,000 commits"
                compare(
                    title, "after 10", partial(read, long, back), partial(read, short, 0), (2, None)
                )
        steps = iter(range(2000, 3000))
        late, early = (lambda at=at: self.revise(at, text, next(steps)) for at in (long, short))
        compare("`add` and `commit` after 1,000 commits", "after 10", late, early, (2, None))

    def room(self) -> None:
        model, steps = self.options.model, iter(range(20, 1000))
        text = model.read_text("latin-1")
        repository = self.repository("room", text, 20)
        stored = sum(path.stat().st_size for path in repository.rglob("*") if path.is_file())
        self.table.size("Twenty revisions", "three zipped copies", stored, 3 * zipped(model), 1)
        commit = lambda: self.revise(repository, text, next(steps))
        diff = partial(self.purlin, "diff", model, "next.ifc", "--format", "patch")
        self.table.compare("`add` and `commit`", "`diff` of the files", commit, diff, (2, None))

    def plans(self) -> None:
        def link(repository: Path) -> Cost:
            self.purlin("unstage", cwd=repository)
            return self.purlin("plans", "link", cwd=repository)

        small, large = (self.scratch / f"precast-{count}" for count in (5_000, 50_000))
        for folder, count in ((small, 5_000), (large, 50_000)):
            self.purlin("init", folder)
            precast.write(folder / "model.ifc", folder / "register.csv", count)
            for words in ("add model.ifc", "plans add register.csv", "commit -m Add"):
                self.purlin(*words.split(), cwd=folder)
        first = partial(self.purlin, "query", WALLS, large / "model.ifc")
        job, ours = "Link 2,000 plans to 50,000 elements", partial(link, large)
        self.table.compare(job, "a first answer on the model", ours, first, (3, None))
        self.table.compare(job, "a tenth of both", ours, partial(link, small), (12, 12))

    def push(self) -> None:
        model = self.options.model
        text = model.read_text("latin-1")
        hub, own = self.repository("pushed", text, 1), self.scratch / "pushing"
        words = [self.options.bin, "token", "add", "bench", "--role", "write"]
        os.environ["PURLIN_TOKEN"] = subprocess.check_output(words, cwd=hub, text=True)
        words = [self.options.bin, "serve", "--listen", "127.0.0.1:0"]
        with subprocess.Popen(
            words, cwd=hub, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL
        ) as server:
            try:
                assert server.stdout
                self.purlin("clone", server.stdout.readline().decode().split()[-1], own)
                self.revise(own, text, 1)
                words = [self.options.bin, "push", "--format", "json"]
                sent = json.loads(subprocess.check_output(words, cwd=own))["bytes"]
            finally:
                server.kill()
        self.table.size("Push a renamed element", "the zipped model", sent, zipped(model), 0.01)

    def pages(self) -> None:
        model, script = self.options.model, Path(__file__).with_name("on-screen.js")
        environment = os.environ | {"PURLIN": str(self.options.bin)}
        words, pipe = ["node", str(script), str(model)], subprocess.PIPE
        with subprocess.Popen(
            words, env=environment, stdin=pipe, stdout=pipe, text=True
        ) as browser:

            def show() -> Cost:
                assert browser.stdin and browser.stdout
                print(file=browser.stdin, flush=True)
                return Cost(*map(float, browser.stdout.readline().split()))

            show()
            opening, peer = partial(self.python, "-c", OPEN, model), "IfcOpenShell opening the file"
            self.table.compare("On screen, with warm caches", peer, show, opening, (5, None))

    def load(self) -> None:
        (folder := self.scratch / "load").mkdir()
        load = Load(self.options.bin, folder, self.options.old.read_text("latin-1"), seconds=60)
        self.table.missed |= not load.run()


def zipped(model: Path) -> int:
    with zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.write(model, "model.ifc")
    return packed.tell()


NEEDS: dict[str, list[str]] = {
    "plans": [],
    "files": ["model"],
    "diff": ["old", "new"],
    "rules": ["model", "view", "ids"],
    "history": ["old"],
    "room": ["model"],
    "push": ["model"],
    "pages": ["model"],
    "load": ["old"],
}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    path = lambda text: Path(text).resolve()
    parser.add_argument("--bin", type=path, default="target/release/purlin")
    parser.add_argument("--model", type=path, help="a large IFC file")
    parser.add_argument("--old", type=path, help="one revision of a smaller model")
    parser.add_argument("--new", type=path, help="the next revision")
    parser.add_argument("--view", type=path, help="an mvdXML file")
    parser.add_argument("--ids", type=path, help="an IDS file")
    parser.add_argument("--only", nargs="+", choices=NEEDS, default=list(NEEDS))
    parser.add_argument("--runs", type=int, default=5)
    options = parser.parse_args()
    groups = [group for group in options.only if all(getattr(options, n) for n in NEEDS[group])]
    if not groups:
        parser.error("name the files to measure with")
    subprocess.run([options.bin, "--version"], check=True, stdout=subprocess.DEVNULL)
    with tempfile.TemporaryDirectory() as scratch:
        bench = Bench(options, Path(scratch))
        for group in groups:
            getattr(bench, group)()
    return int(bench.table.missed)


if __name__ == "__main__":
    sys.exit(main())
