"""Writes a precast building and its plan register, for the benchmark of linking."""

from pathlib import Path

PER_PLAN, PER_POSITION, PER_STOREY = 25, 5, 2500


def write(model: Path, register: Path, elements: int) -> None:
    """Each element has a placement, a solid and a property set. Positions restart on each storey."""
    records: list[str] = []

    def add(entity: str, attributes: str) -> str:
        records.append(f"#{len(records) + 1}=IFC{entity}({attributes});")
        return f"#{len(records)}"

    def rooted(entity: str, attributes: str) -> str:
        return add(entity, f"'{len(records):022}',$,{attributes}")

    def axes(x: int, y: int, z: int) -> str:
        return add("AXIS2PLACEMENT3D", add("CARTESIANPOINT", f"({x}.,{y}.,{z}.)") + ",$,$")

    context = add("GEOMETRICREPRESENTATIONCONTEXT", f"$,'Model',3,1.E-5,{axes(0, 0, 0)},$")
    project, up = rooted("PROJECT", f"'P',$,$,$,$,({context}),$"), add("DIRECTION", "(0.,0.,1.)")
    rows = ["Plan;Index;Type;Storey;Positions"]
    for level in range(elements // PER_STOREY):
        storey, contained = rooted("BUILDINGSTOREY", f"'Level {level}',$,$,$,$,$,$,$"), []
        rooted("RELAGGREGATES", f"$,$,{project},({storey})")
        for at in range(PER_STOREY):
            place = add("LOCALPLACEMENT", f"$,{axes(at % 50 * 5, at // 50 * 5, level * 3)}")
            profile = add("RECTANGLEPROFILEDEF", f".AREA.,$,$,0.3,0.{300 + at // PER_POSITION}")
            solid = add("EXTRUDEDAREASOLID", f"{profile},$,{up},3.")
            body = add("SHAPEREPRESENTATION", f"{context},'Body','SweptSolid',({solid})")
            shape = add("PRODUCTDEFINITIONSHAPE", f"$,$,({body})")
            kind = ("COLUMN", "BEAM", "WALL")[at // PER_PLAN % 3]
            contained.append(rooted(kind, f"'E {level}.{at}',$,$,{place},{shape},$,$"))
            values = {"PieceMark": f"P{at // PER_POSITION:03}", "SerialNumber": f"{level}.{at}"}
            each = [
                add("PROPERTYSINGLEVALUE", f"'{n}',$,IFCLABEL('{v}'),$") for n, v in values.items()
            ]
            own = rooted(
                "PROPERTYSET", f"'Pset_PrecastConcreteElementGeneral',$,({','.join(each)})"
            )
            rooted("RELDEFINESBYPROPERTIES", f"$,$,({contained[-1]}),{own}")
            if at % PER_PLAN == 0:
                first, last = at // PER_POSITION, (at + PER_PLAN) // PER_POSITION - 1
                rows.append(f"R-{level}-{at};a;reinforcement;Level {level};P{first:03}..P{last:03}")
        rooted("RELCONTAINEDINSPATIALSTRUCTURE", f"$,$,({','.join(contained)}),{storey}")
    header = (
        "FILE_DESCRIPTION((''),'2;1');FILE_NAME('','',(''),(''),'','','');FILE_SCHEMA(('IFC4'));"
    )
    data = "\n".join(records)
    text = f"ISO-10303-21;\nHEADER;\n{header}\nENDSEC;\nDATA;\n{data}\nENDSEC;\nEND-ISO-10303-21;\n"
    model.write_text(text, encoding="ascii")
    register.write_text("\n".join(rows) + "\n", encoding="ascii")
