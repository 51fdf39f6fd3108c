"""Just enough of an IFC4 writer for a building made of boxes."""

import string
import uuid
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import datetime

ORGANISATION = "Purlin sample project"
GUID_NAMESPACE = uuid.UUID("6f1d2c7a-83b4-4e59-a0c6-52d9e7b1f348")
GUID_DIGITS = string.digits + string.ascii_uppercase + string.ascii_lowercase + "_$"
MEASURES = {"Area": "IfcQuantityArea", "Volume": "IfcQuantityVolume"}

Ref = str
Vector = tuple[float, float, float]
ORIGIN: Vector = (0, 0, 0)


@dataclass(frozen=True)
class Material:
    """A material and the surface style of everything made of it."""

    name: str
    category: str
    colour: Vector
    transparency: float = 0


def global_id(key: str) -> str:
    """Derive a GlobalId from a key, so that it is the same in every revision."""
    number = uuid.uuid5(GUID_NAMESPACE, key).int
    return "".join(GUID_DIGITS[(number >> shift) & 63] for shift in range(126, -1, -6))


def reals(*values: float) -> str:
    """Format numbers as STEP reals, which always have a decimal point."""
    return ",".join(f"{value:.6f}".rstrip("0") for value in values)


def aggregate(members: Iterable[Ref]) -> str:
    """Format references as a STEP list or set."""
    return f"({','.join(members)})"


class Model:
    """A STEP file under construction. Attributes are given as STEP text."""

    def __init__(self, first_number: int, created: datetime) -> None:
        self._first_number = first_number
        self._instances: list[str] = []
        self._shared: dict[tuple[str, str], Ref] = {}
        self._relations: dict[tuple[str, str, Ref], list[Ref]] = defaultdict(list)
        self._owner = self._owner_history(created)
        self.context = self.add(
            "IfcGeometricRepresentationContext",
            f"$,'Model',3,1.E-05,{self._axes(ORIGIN)},$",
        )
        self._body = self.add(
            "IfcGeometricRepresentationSubContext",
            f"'Body','Model',*,*,*,*,{self.context},$,.MODEL_VIEW.,$",
        )

    def add(self, entity: str, attributes: str) -> Ref:
        """Add an instance."""
        ref = f"#{self._first_number + len(self._instances)}"
        self._instances.append(f"{ref}={entity.upper()}({attributes});")
        return ref

    def shared(self, entity: str, attributes: str) -> Ref:
        """Add an instance, or reuse an equal one."""
        if (entity, attributes) not in self._shared:
            self._shared[entity, attributes] = self.add(entity, attributes)
        return self._shared[entity, attributes]

    def rooted(self, entity: str, key: str, attributes: str) -> Ref:
        """Add an IfcRoot, given its attributes from Name on."""
        guid = global_id(f"{entity}/{key}")
        return self.add(entity, f"'{guid}',{self._owner},{attributes}")

    def relate(self, entity: str, key: str, relating: Ref, related: Ref) -> None:
        """Add an object to a one-to-many relationship, written by `finish`."""
        self._relations[entity, key, relating].append(related)

    def placement(self, parent: Ref | None, at: Vector, turned: bool = False) -> Ref:
        """Add a placement; a turned one has its x axis along the parent's y axis."""
        axes = self._axes(at, turned)
        return self.add("IfcLocalPlacement", f"{parent or '$'},{axes}")

    def box(self, size: Vector, material: Material | None) -> Ref:
        """Add the shape of a box that stands centred on its placement."""
        length, width, height = size
        profile = self.shared("IfcRectangleProfileDef", f".AREA.,$,$,{reals(length, width)}")
        up = self.shared("IfcDirection", "(0.,0.,1.)")
        solid = self.add(
            "IfcExtrudedAreaSolid",
            f"{profile},{self._axes(ORIGIN)},{up},{reals(height)}",
        )
        if material:
            self.add("IfcStyledItem", f"{solid},({self._style(material)}),$")
        body = self.add("IfcShapeRepresentation", f"{self._body},'Body','SweptSolid',({solid})")
        return self.add("IfcProductDefinitionShape", f"$,$,({body})")

    def property_set(self, key: str, name: str, values: Mapping[str, str | bool]) -> Ref:
        """Add a set of labels and booleans."""
        members = aggregate(self._property(*item) for item in values.items())
        return self.rooted("IfcPropertySet", f"{key}/{name}", f"'{name}',$,{members}")

    def quantity_set(self, key: str, name: str, values: Mapping[str, float]) -> Ref:
        """Add a set of quantities: lengths, unless the name ends in Area or Volume."""
        members = aggregate(self._quantity(*item) for item in values.items())
        return self.rooted("IfcElementQuantity", key, f"'{name}',$,$,{members}")

    def finish(self, name: str, description: str, exported: datetime) -> str:
        """Write out the pending relationships and return the text of the file."""
        for (entity, key, relating), related in self._relations.items():
            ends = [aggregate(related), relating]
            if entity == "IfcRelAggregates":
                ends.reverse()
            self.rooted(entity, key, f"$,$,{','.join(ends)}")
        self._relations.clear()
        lines = [
            "ISO-10303-21;",
            "HEADER;",
            (
                "FILE_DESCRIPTION(('ViewDefinition [DesignTransferView]',"
                f"'Comment [{description}]'),'2;1');"
            ),
            (
                f"FILE_NAME('{name}','{exported:%Y-%m-%dT%H:%M:%S}',('structural'),"
                f"('{ORGANISATION}'),'generate.py','Purlin sample generator','');"
            ),
            "FILE_SCHEMA(('IFC4'));",
            "ENDSEC;",
            "DATA;",
            *self._instances,
            "ENDSEC;",
            "END-ISO-10303-21;",
        ]
        return "\n".join(lines) + "\n"

    def _owner_history(self, created: datetime) -> Ref:
        person = self.add("IfcPerson", "'structural',$,$,$,$,$,$,$")
        organisation = self.add("IfcOrganization", f"$,'{ORGANISATION}',$,$,$")
        user = self.add("IfcPersonAndOrganization", f"{person},{organisation},$")
        application = self.add(
            "IfcApplication",
            f"{organisation},'1','Purlin sample generator','purlin-sample'",
        )
        return self.add(
            "IfcOwnerHistory",
            f"{user},{application},$,.NOCHANGE.,$,$,$,{int(created.timestamp())}",
        )

    def _axes(self, at: Vector, turned: bool = False) -> Ref:
        point = self.shared("IfcCartesianPoint", f"({reals(*at)})")
        if not turned:
            return self.shared("IfcAxis2Placement3D", f"{point},$,$")
        up = self.shared("IfcDirection", "(0.,0.,1.)")
        along = self.shared("IfcDirection", "(0.,1.,0.)")
        return self.shared("IfcAxis2Placement3D", f"{point},{up},{along}")

    def _style(self, material: Material) -> Ref:
        colour = self.shared("IfcColourRgb", f"$,{reals(*material.colour)}")
        shading = self.shared("IfcSurfaceStyleShading", f"{colour},{reals(material.transparency)}")
        return self.shared("IfcSurfaceStyle", f"'{material.name}',.BOTH.,({shading})")

    def _property(self, name: str, value: str | bool) -> Ref:
        if isinstance(value, bool):
            typed = f"IFCBOOLEAN({'.T.' if value else '.F.'})"
        else:
            typed = f"IFCLABEL('{value}')"
        return self.shared("IfcPropertySingleValue", f"'{name}',$,{typed},$")

    def _quantity(self, name: str, value: float) -> Ref:
        entities = (entity for end, entity in MEASURES.items() if name.endswith(end))
        entity = next(entities, "IfcQuantityLength")
        return self.shared(entity, f"'{name}',$,$,{reals(value)},$")
