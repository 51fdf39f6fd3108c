#!/usr/bin/env python3
"""Write the built-in schema facts in `src/model/schema/facts/` from IfcOpenShell's schema tables.

    pip install 'ifcopenshell==0.8.*' && python3 scripts/schema_facts.py

The wheels of IfcOpenShell 0.9 lack IFC4X1.

The output is a subset of EXPRESS, one declaration a line, so one reader serves built-in and
users' schemas. It has no functions, WHERE rules or derivation formulas.
"""

from pathlib import Path
from typing import Any

import ifcopenshell.ifcopenshell_wrapper as wrapper

# IfcOpenShell's tables lack widths and uniqueness, so those facts are listed here.
WIDTHS_2X3 = {
    "IfcGloballyUniqueId": "(22) FIXED",
    "IfcPixelTexture.Pixel": "(32)",
}
WIDTHS_4 = {"IfcGloballyUniqueId": "(22) FIXED", "IfcIdentifier": "(255)", "IfcLabel": "(255)"}
KEYS_4 = {
    "IfcRoot": ["GlobalId"],
    "IfcApplication": ["ApplicationIdentifier", "ApplicationFullName, Version"],
    "IfcPropertyEnumeration": ["Name"],
}
KEYS_2X3 = {
    **KEYS_4,
    "IfcActionRequest": ["RequestID"],
    "IfcCostSchedule": ["ID"],
    "IfcOrderAction": ["ActionID"],
    "IfcPermit": ["PermitID"],
    "IfcProjectOrder": ["ID"],
    **{
        f"Ifc{kind}Properties": ["Material"]
        for kind in (
            "Fuel",
            "GeneralMaterial",
            "HygroscopicMaterial",
            "MechanicalMaterial",
            "OpticalMaterial",
            "ProductsOfCombustion",
            "ThermalMaterial",
            "Water",
        )
    },
}
# Lists without repeats, each with the depth of the list in its attribute's type.
LISTS = {
    "IfcGrid.UAxes": 0,
    "IfcGrid.VAxes": 0,
    "IfcGrid.WAxes": 0,
    "IfcPath.EdgeList": 0,
    "IfcPolyLoop.Polygon": 0,
    "IfcPropertyEnumeration.EnumerationValues": 0,
    "IfcPropertyTableValue.DefiningValues": 0,
    "IfcTypeProduct.RepresentationMaps": 0,
    "IfcVirtualGridIntersection.IntersectingAxes": 0,
}
LISTS_2X3 = {
    **LISTS,
    "IfcConstraintAggregationRelationship.RelatedConstraints": 0,
    "IfcMove.PunchList": 0,
    "IfcProjectOrderRecord.Records": 0,
}
LISTS_4 = {
    **LISTS,
    "IfcIndexedPolygonalFaceWithVoids.InnerCoordIndices": 1,
    "IfcStructuralLoadConfiguration.Locations": 0,
}
LISTS_4X3 = {
    **LISTS_4,
    "IfcPolygonalFaceSet.Faces": 0,
    "IfcTextureCoordinateIndicesWithVoids.InnerTexCoordIndices": 1,
}


def bounds(low: int, high: int) -> str:
    return f"[{max(low, 0)}:{'?' if high < 0 else high}]"


def spell(kind: Any, width: str = "", unique: int = -1) -> str:
    """A type in EXPRESS. `unique` is the depth of the list that has no repeats."""
    if isinstance(kind, wrapper.aggregation_type):
        name = kind.type_of_aggregation_string().upper()
        member = spell(kind.type_of_element(), width, unique - 1)
        flag = "UNIQUE " if unique == 0 else ""
        return f"{name} {bounds(kind.bound1(), kind.bound2())} OF {flag}{member}"
    if isinstance(kind, wrapper.named_type):
        return str(kind.declared_type().name())
    return str(kind.declared_type()).upper() + width


def entity(
    declaration: Any, widths: dict[str, str], keys: dict[str, list[str]], lists: dict[str, int]
) -> str:
    name, parent = declaration.name(), declaration.supertype()
    parts = [f"ENTITY {name}"]
    if declaration.is_abstract():
        parts.append("ABSTRACT")
    if subtypes := sorted(subtype.name() for subtype in declaration.subtypes()):
        parts.append(f"SUPERTYPE OF (ONEOF({', '.join(subtypes)}))")
    if parent:
        parts.append(f"SUBTYPE OF ({parent.name()})")
    parts[-1] += ";"
    for attribute in declaration.attributes():
        key = f"{name}.{attribute.name()}"
        kind = spell(attribute.type_of_attribute(), widths.get(key, ""), lists.get(key, -1))
        parts.append(f"{attribute.name()}: {'OPTIONAL ' * attribute.optional()}{kind};")
    derived = [
        f"SELF\\{parent.name()}.{attribute.name()}: {spell(attribute.type_of_attribute())} := ?;"
        for attribute, here, above in zip(
            declaration.all_attributes(), declaration.derived(), parent.derived() if parent else ()
        )
        if here and not above
    ]
    if derived:
        parts += ["DERIVE", *derived]
    inherited = {inverse.name() for inverse in parent.all_inverse_attributes()} if parent else ()
    inverses = [i for i in declaration.all_inverse_attributes() if i.name() not in inherited]
    if inverses:
        parts.append("INVERSE")
    for inverse in inverses:
        kind = inverse.type_of_aggregation_string().upper()
        kind = f"{kind} {bounds(inverse.bound1(), inverse.bound2())} OF " if kind else ""
        source, forward = inverse.entity_reference().name(), inverse.attribute_reference().name()
        parts.append(f"{inverse.name()}: {kind}{source} FOR {forward};")
    if name in keys:
        parts += ["UNIQUE", *(f"{key};" for key in keys[name])]
    return " ".join([*parts, "END_ENTITY;"])


def write(
    name: str, widths: dict[str, str], keys: dict[str, list[str]], lists: dict[str, int]
) -> None:
    lines = ["-- Generated by scripts/schema_facts.py.", f"SCHEMA {name};"]
    for item in sorted(wrapper.schema_by_name(name).declarations(), key=lambda d: d.name()):
        if isinstance(item, wrapper.entity):
            lines.append(entity(item, widths, keys, lists))
            continue
        if isinstance(item, wrapper.enumeration_type):
            body = f"ENUMERATION OF ({', '.join(item.enumeration_items())})"
        elif isinstance(item, wrapper.select_type):
            body = f"SELECT ({', '.join(member.name() for member in item.select_list())})"
        else:
            body = spell(item.declared_type(), widths.get(item.name(), ""))
        lines.append(f"TYPE {item.name()} = {body}; END_TYPE;")
    folder = Path(__file__).resolve().parent.parent / "src" / "model" / "schema" / "facts"
    (folder / f"{name}.exp").write_text("\n".join([*lines, "END_SCHEMA;", ""]), newline="\n")


if __name__ == "__main__":
    write("IFC2X3", WIDTHS_2X3, KEYS_2X3, LISTS_2X3)
    write("IFC4", WIDTHS_4, KEYS_4, LISTS_4)
    write("IFC4X1", WIDTHS_4, KEYS_4, LISTS_4)
    write("IFC4X3_ADD2", WIDTHS_4, KEYS_4, LISTS_4X3)
