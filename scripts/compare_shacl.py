#!/usr/bin/env python3
"""Compare `purlin validate --shapes` with pySHACL, on seeded random shapes and graphs.

usage: compare_shacl.py PURLIN [--first SEED] [--count N]

Each seed gives one graph and several shapes. The two reports must have the same set of focus node,
path, value, component, severity and source shape. A seed that differs is printed with its input.

The generator stays clear of the places where pySHACL departs from the standard or where the
standard leaves the answer open. Comments below name them. Needs pyshacl.
"""

import argparse
import random
import subprocess
import sys
import tempfile
from pathlib import Path

import pyshacl
from rdflib import RDF, SH, BNode, Graph
from rdflib.term import Node

PREFIXES = """@prefix : <urn:x:> .
@prefix sh: <http://www.w3.org/ns/shacl#> .
@prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .
@prefix xsd: <http://www.w3.org/2001/XMLSchema#> .
"""
NODES = [f":n{number}" for number in range(6)]
CLASSES = [":A", ":B", ":C"]
LINKS = [":p", ":q", ":r"]
# These lead to numbers alone. pySHACL raises an error, or orders by text, where sh:lessThan meets
# values that SPARQL cannot compare.
MEASURES = [":width", ":depth"]
NUMBERS = ["-1", "0", "2", "7", "2.5", "10.25"]
TEXTS = ['""', '"ab"', '"Abc"', '"ab"@en', '"cd"@en', '"ab"@en-gb', '"x"@de']
# There are no dates. pySHACL takes a date to be less than any number, where the standard says that
# a value which cannot be compared with a bound breaks it.
VALUES = NODES + NUMBERS + TEXTS
KINDS = ["IRI", "Literal", "BlankNode", "BlankNodeOrIRI", "BlankNodeOrLiteral", "IRIOrLiteral"]
BOUNDS = ["minInclusive", "minExclusive", "maxInclusive", "maxExclusive"]
REPETITIONS = ["zeroOrMorePath", "oneOrMorePath", "zeroOrOnePath"]
QUERIES = [
    "SELECT $this ?value { $this <urn:x:p> ?value FILTER isLiteral(?value) }",
    "SELECT $this { FILTER NOT EXISTS { ?other <urn:x:q> $this } }",
    "SELECT $this ?value { $this <urn:x:r>/<urn:x:width> ?value FILTER (?value > 1) }",
    "SELECT $this { $this <urn:x:p> ?a OPTIONAL { ?a <urn:x:q> ?b } FILTER (!BOUND(?b)) }",
]
COMPARED = [
    SH.focusNode,
    SH.resultPath,
    SH.value,
    SH.sourceConstraintComponent,
    SH.resultSeverity,
    SH.sourceShape,
]


class Generator:
    """Writes Turtle. No shape refers to itself, since the standard leaves recursion undefined."""

    def __init__(self, seed: int) -> None:
        self.random = random.Random(seed)
        self.shapes: list[str] = []

    def data(self) -> str:
        pick = self.random.choice
        triples = [f"{pick(CLASSES)} rdfs:subClassOf {pick(CLASSES)}" for _ in range(2)]
        triples += [f"{pick(NODES)} a {pick(CLASSES)}" for _ in range(6)]
        triples += [f"{pick(NODES)} {pick(LINKS)} {pick(NODES)}" for _ in range(10)]
        triples += [f"{pick(NODES)} {pick(LINKS)} {pick(VALUES)}" for _ in range(14)]
        triples += [f"{pick(NODES)} {pick(MEASURES)} {pick(NUMBERS)}" for _ in range(10)]
        triples += [f"{pick(NODES)} {pick(LINKS)} [ {pick(LINKS)} {pick(VALUES)} ]"]
        return PREFIXES + "".join(f"{triple} .\n" for triple in triples)

    def shapes_graph(self) -> str:
        pick = self.random.choice
        for _ in range(6):
            targets = [
                f"sh:targetNode {pick(VALUES)}, {pick(NODES)}",
                f"sh:targetClass {pick(CLASSES)}",
                f"sh:targetSubjectsOf {pick(LINKS)}",
                f"sh:targetObjectsOf {pick(LINKS)}",
            ]
            self.shape(2, has_path=self.random.random() < 0.4, target=pick(targets))
        return PREFIXES + "\n".join(self.shapes) + "\n"

    def path(self, depth: int) -> str:
        kind = self.random.randrange(7) if depth else 6
        if kind == 0:
            return f"({self.path(depth - 1)} {self.path(depth - 1)})"
        if kind == 1:
            return f"[ sh:alternativePath ({self.path(depth - 1)} {self.path(depth - 1)}) ]"
        if kind == 2:
            return f"[ sh:{self.random.choice(REPETITIONS)} {self.path(depth - 1)} ]"
        if kind == 3:
            # pySHACL follows the inverse of a sequence without reversing the order of its steps.
            return f"[ sh:inversePath {self.random.choice(LINKS)} ]"
        return self.random.choice(LINKS + MEASURES)

    def shape(self, depth: int, has_path: bool, target: str = "") -> str:
        """Add a shape with shapes nested up to `depth` levels inside it, and return its name."""
        statements = [f"a sh:{'PropertyShape' if has_path else 'NodeShape'}"]
        if target:
            statements.append(target)
        choices = self.value_constraints()
        if has_path:
            path = self.path(2)
            statements.append(f"sh:path {path}")
            choices += self.property_constraints(path)
        else:
            choices += self.node_constraints()
        statements += self.random.sample(choices, self.random.randint(0 if depth else 1, 2))
        if depth:
            statements.append(self.nesting_constraint(depth - 1, has_path))
        if self.random.random() < 0.2:
            statements.append(f"sh:severity sh:{self.random.choice(['Warning', 'Info'])}")
        if self.random.random() < 0.05:
            statements.append("sh:deactivated true")
        name = f":s{len(self.shapes)}"
        self.shapes.append(f"{name} {' ; '.join(statements)} .")
        return name

    def value_constraints(self) -> list[str]:
        pick = self.random.choice
        return [
            f"sh:class {pick(CLASSES)}",
            f"sh:datatype xsd:{pick(['string', 'integer', 'decimal'])}",
            f"sh:nodeKind sh:{pick(KINDS)}",
            f"sh:{pick(BOUNDS)} {pick(NUMBERS)}",
            # pySHACL lets a blank node pass a minimum of 0, which the standard does not.
            f"sh:{pick(['minLength', 'maxLength'])} {pick([1, 2, 3, 8])}",
            f'sh:pattern "{pick(["^a", "b$", "n[0-2]", "^[0-9]+$"])}" ; sh:flags "i"',
            f'sh:languageIn ("{pick(["en", "de", "en-gb"])}")',
            f"sh:in ({' '.join(self.random.sample(VALUES, 8))})",
            f"sh:hasValue {pick(VALUES)}",
            f"sh:{pick(['equals', 'disjoint'])} {pick(LINKS)}",
        ]

    def node_constraints(self) -> list[str]:
        ignored = " ".join(self.random.sample(LINKS + MEASURES, 3))
        return [
            f"sh:closed true ; sh:ignoredProperties ({ignored} <{RDF.type}>)",
            f'sh:sparql [ sh:select "{self.random.choice(QUERIES)}" ]',
        ]

    def property_constraints(self, path: str) -> list[str]:
        pick = self.random.choice
        choices = [f"sh:minCount {pick([1, 2])}", f"sh:maxCount {pick([0, 1, 2])}"]
        choices.append("sh:uniqueLang true")
        if path in MEASURES:
            choices += [f"sh:{name} {pick(MEASURES)}" for name in ("lessThan", "lessThanOrEquals")]
        return choices

    def nesting_constraint(self, depth: int, has_path: bool) -> str:
        def any_shape() -> str:
            return self.shape(depth, has_path=self.random.random() < 0.5)

        def qualified() -> str:
            bound = f"sh:qualified{self.random.choice(['Min', 'Max'])}Count 1"
            return f"sh:qualifiedValueShape {any_shape()} ; {bound}"

        kind = self.random.choice(["property", "node", "not", "and", "or", "xone", "qualified"])
        if kind in ("property", "node"):
            return f"sh:{kind} {self.shape(depth, has_path=kind == 'property')}"
        if kind == "not":
            return f"sh:not {any_shape()}"
        if kind != "qualified":
            return f"sh:{kind} ({any_shape()} {any_shape()})"
        if has_path:
            return qualified()
        names = []
        for _ in range(2):
            body = f"sh:path :p ; {qualified()} ; sh:qualifiedValueShapesDisjoint true"
            names.append(f":s{len(self.shapes)}")
            self.shapes.append(f"{names[-1]} {body} .")
        return f"sh:property {', '.join(names)}"


def written(graph: Graph, node: Node | None) -> str:
    """Write a term, with a blank node as what the graph says of it, since labels differ."""
    if not isinstance(node, BNode):
        return "-" if node is None else node.n3()
    statements = [
        f"{predicate.n3()} {written(graph, value)}"
        for predicate, value in graph.predicate_objects(node)
        if str(predicate).startswith((str(SH), str(RDF)))
    ]
    return f"[{' ; '.join(sorted(statements))}]"


def results(report: Graph) -> set[str]:
    return {
        " ".join(written(report, report.value(result, name)) for name in COMPARED)
        for result in report.objects(None, SH.result)
    }


def purlin_results(binary: str, data: str, shapes: str) -> set[str]:
    with tempfile.TemporaryDirectory() as folder:
        data_file, shapes_file = Path(folder, "data.ttl"), Path(folder, "shapes.ttl")
        data_file.write_text(data)
        shapes_file.write_text(shapes)
        command = [binary, "validate", str(data_file), "--shapes", str(shapes_file)]
        done = subprocess.run([*command, "--format", "shacl"], capture_output=True, check=False)
    if done.returncode not in (0, 1):
        return {f"error: {done.stderr.decode()}"}
    return results(Graph().parse(data=done.stdout, format="turtle"))


def pyshacl_results(data: str, shapes: str) -> set[str]:
    data_graph = Graph().parse(data=data, format="turtle")
    shapes_graph = Graph().parse(data=shapes, format="turtle")
    _, report, _ = pyshacl.validate(data_graph, shacl_graph=shapes_graph, inference="none")
    return results(report)


def main() -> int:
    parser = argparse.ArgumentParser(description="Compare Purlin's SHACL results with pySHACL's.")
    parser.add_argument("purlin", help="the binary")
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--count", type=int, default=200, help="how many seeds to try")
    arguments = parser.parse_args()
    differing = compared = 0
    for seed in range(arguments.first, arguments.first + arguments.count):
        generator = Generator(seed)
        data, shapes = generator.data(), generator.shapes_graph()
        ours, theirs = purlin_results(arguments.purlin, data, shapes), pyshacl_results(data, shapes)
        compared += len(theirs)
        if ours != theirs:
            differing += 1
            print(f"# seed {seed}\n{data}\n{shapes}")
            for result in sorted(ours ^ theirs):
                print("only Purlin: " if result in ours else "only pySHACL:", result)
    print(f"{differing} of {arguments.count} seeds differ, among {compared} results")
    return 1 if differing else 0


if __name__ == "__main__":
    sys.exit(main())
