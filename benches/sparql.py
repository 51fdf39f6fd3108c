"""Queries on a warm hub, beside pyoxigraph with the same triples already in memory."""

import csv
import io
import time
from collections.abc import Callable
from contextlib import closing
from functools import partial
from http.client import HTTPConnection
from pathlib import Path
from urllib.parse import urlsplit

import precast
from measure import Cost
from pyoxigraph import QueryResultsFormat, QuerySolutions, RdfFormat, Store
from workbench import Workbench

ON_MODEL = ["positions", "properties", "storeys", "units"]
ELEMENTS = 5_000
# A query that has these terms also gets the facts that linking and impact derive.
DERIVED = "FILTER(!BOUND(?none) || ?none IN (plan:current, history:elements, mvd:verdict))"
PREFIXES = [
    "ifc2x3",
    "ifc4",
    "ifc4x3",
    "express",
    "list",
    "mvd",
    "history",
    "plan",
    "link",
    "ct",
    "ls",
    "icdd",
    "rdf",
    "rdfs",
    "xsd",
    "prov",
]


def queries(bench: Workbench) -> None:
    model = bench.repository("queried", bench.model.read_text("latin-1"), 1)
    show = lambda name: bench.output("query", name, "--show", cwd=model)
    typical = sorted(Path(__file__).with_name("queries").glob("*.rq"))
    texts = {path.stem: path.read_text("utf-8") for path in typical}
    compare(bench, model, texts | {name: show(name) for name in ON_MODEL}, with_graphs=False)
    names = [line.split()[0] for line in bench.output("query", "--list", cwd=model).splitlines()]
    others = {name: show(name) for name in names if name not in ON_MODEL}
    compare(bench, project(bench), others, with_graphs=True)


def project(bench: Workbench) -> Path:
    """Two linked models with plans, rules and a container. The last commit renames elements."""
    bench.purlin("init", folder := bench.scratch / "project")
    precast.write(folder / "model.ifc", folder / "register.csv", ELEMENTS)
    with (folder / "register.csv").open("a") as register:
        register.write("S-0;a;formwork;Level 0;\nS-1;a;formwork;Level 1;\n")
    for words in (
        "add model.ifc",
        "plans add register.csv",
        "plans link",
        "plans write model -o linked.ifc",
        "commit -m Plans",
        "icdd export --publisher Precast -o delivery.icdd",
        "add linked.ifc --as factory",
        "links derive",
        "commit -m Factory",
    ):
        bench.purlin(*words.split(), cwd=folder)
    bench.purlin("icdd", "import", "delivery.icdd", cwd=folder)
    bench.purlin("add", Path(__file__).parent.parent / "data" / "handover.ids", cwd=folder)
    bench.purlin("commit", "-m", "Delivery", cwd=folder)
    text = (folder / "model.ifc").read_text("ascii")
    (folder / "model.ifc").write_text(text.replace("'E 1.", "'F 1."), "ascii")
    bench.purlin("add", "model.ifc", cwd=folder)
    bench.purlin("commit", "-m", "Rename", cwd=folder)
    return folder


def copy(bench: Workbench, repository: Path, with_graphs: bool) -> Store:
    """The default graph as queries see it, and the named graphs if they are wanted."""
    store, dump = Store(), bench.scratch / "dump"
    default = f"CONSTRUCT {{ ?s ?p ?o }} {{ ?s ?p ?o {DERIVED * with_graphs} }}"
    bench.purlin("query", default, "--format", "nt", "-o", dump, cwd=repository)
    store.bulk_load(path=dump, format=RdfFormat.N_TRIPLES)
    if with_graphs:
        named = f"SELECT ?g ?s ?p ?o {{ GRAPH ?g {{ ?s ?p ?o }} {DERIVED} }}"
        rows = bench.output("query", named, "--format", "tsv", cwd=repository).split("\n")[1:-1]
        store.bulk_load(
            "".join(row.replace("\t", " {", 1) + " }\n" for row in rows), RdfFormat.TRIG
        )
    return store


def compare(bench: Workbench, repository: Path, texts: dict[str, str], with_graphs: bool) -> None:
    store = copy(bench, repository, with_graphs)
    names = ["ifc", *PREFIXES]
    select = " ".join(f"(STR({name}:) AS ?{name})" for name in names)
    row = bench.output("query", f"SELECT {select} {{}}", "--format", "csv", cwd=repository)
    prefixes = dict(zip(names, row.split()[1].split(","), strict=True))

    def peer(text: str) -> bytes:
        solutions = store.query(text, prefixes=prefixes)
        assert isinstance(solutions, QuerySolutions)
        return solutions.serialize(format=QueryResultsFormat.CSV) or b""

    with bench.hub(repository) as url, closing(HTTPConnection(urlsplit(url).netloc)) as connection:

        def ours(text: str) -> bytes:
            headers = {"Content-Type": "application/sparql-query", "Accept": "text/csv"}
            connection.close()
            connection.request("POST", "/sparql", text.encode(), headers)
            return connection.getresponse().read()

        for name, text in texts.items():
            start = time.perf_counter()
            rows = [sorted_rows(answer(text)) for answer in (ours, peer)]
            runs = 1 if time.perf_counter() - start > 5 else None
            if rows[0] != rows[1]:
                raise RuntimeError(f"{name}: the answers differ: {[each[:2] for each in rows]}")
            title = f"Query `{name}`, rows: {len(rows[0]):,}"
            own, other = (partial(timed, partial(answer, text)) for answer in (ours, peer))
            bench.table.compare(title, "pyoxigraph", own, other, (1, None), runs)


def sorted_rows(answer: bytes) -> list[list[str]]:
    return sorted(list(csv.reader(io.StringIO(answer.decode(), newline="")))[1:])


def timed(work: Callable[[], object]) -> Cost:
    start = time.perf_counter()
    work()
    return Cost(time.perf_counter() - start, None)
