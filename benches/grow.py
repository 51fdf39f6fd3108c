"""Makes a model several times as large, for the benchmarks of scale."""

import hashlib
import re
from pathlib import Path

import ifcopenshell
import ifcopenshell.guid

TOKEN = re.compile(r"'(?:[^']|'')*'|#(\d+)")


def grow(source: Path, target: Path, times: int) -> None:
    """Write `times` copies under one project. A GlobalId is renewed alike in every revision."""
    model = ifcopenshell.open(str(source))
    shared = {entity.id() for entity in model.traverse(model.by_type("IfcProject")[0])}
    rooted = {entity.id(): entity.GlobalId for entity in model.by_type("IfcRoot")}
    header, rest = model.to_string().split("DATA;\n", 1)
    records = [line for line in rest.split("\n") if line.startswith("#")]
    numbers = [int(record[1 : record.index("=")]) for record in records]
    span = max(numbers)

    def copy_of(record: str, number: int, copy: int) -> str:
        def shift(token: re.Match[str]) -> str:
            is_own = token[1] and int(token[1]) not in shared
            return f"#{int(token[1]) + copy * span}" if is_own else token[0]

        if number in rooted:
            digest = hashlib.sha256(f"{copy} {rooted[number]}".encode()).hexdigest()
            record = record.replace(rooted[number], ifcopenshell.guid.compress(digest[:32]), 1)
        return TOKEN.sub(shift, record)

    with target.open("w", encoding="utf-8") as file:
        file.write(header + "DATA;\n" + "\n".join(records) + "\n")
        for copy in range(1, times):
            for record, number in zip(records, numbers, strict=True):
                if number not in shared:
                    file.write(copy_of(record, number, copy) + "\n")
        file.write("ENDSEC;\nEND-ISO-10303-21;\n")
