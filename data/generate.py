"""Write both revisions of the sample house next to this script."""

from pathlib import Path

import drawings
import layout
from layout import Element, Filling, Kind, Revision, Storey
from model import ORIGIN, Model, Ref, Vector, aggregate, reals


class House:
    """Turns the layout of one revision into IFC instances."""

    def __init__(self, revision: Revision) -> None:
        self.revision = revision
        self.model = Model(revision.first_number, layout.CREATED)
        self.types: dict[str, Ref] = {}

    def text(self) -> str:
        """Build the model and return its file."""
        model, revision = self.model, self.revision
        parent, origin = self.add_project(), None
        for entity, name, rest in (
            ("IfcSite", "Site", "$,$,$,$,$"),
            ("IfcBuilding", "House", "$,$,$"),
        ):
            origin = model.placement(origin, ORIGIN)
            attributes = f"'{name}',$,$,{origin},$,$,.ELEMENT.,{rest}"
            child = model.rooted(entity, name, attributes)
            model.relate("IfcRelAggregates", name, parent, child)
            parent = child
        for storey in (layout.GROUND, layout.FIRST):
            placement = model.placement(origin, (0, 0, storey.elevation))
            elevation = reals(storey.elevation)
            attributes = f"'{storey.name}',$,$,{placement},$,$,.ELEMENT.,{elevation}"
            container = model.rooted("IfcBuildingStorey", storey.name, attributes)
            model.relate("IfcRelAggregates", "Storeys", parent, container)
            for element in layout.elements(storey, revision):
                for product in self.add_element(element, storey, placement):
                    relation = "IfcRelContainedInSpatialStructure"
                    model.relate(relation, storey.name, container, product)
        return model.finish(revision.file, revision.description, revision.exported)

    def add_project(self) -> Ref:
        """Add the project with its units."""
        units = aggregate(
            self.model.add("IfcSIUnit", f"*,.{kind}UNIT.,$,.{name}.")
            for kind, name in (
                ("LENGTH", "METRE"),
                ("AREA", "SQUARE_METRE"),
                ("VOLUME", "CUBIC_METRE"),
                ("PLANEANGLE", "RADIAN"),
            )
        )
        assignment = self.model.add("IfcUnitAssignment", units)
        attributes = f"'Sample house',$,$,$,$,({self.model.context}),{assignment}"
        return self.model.rooted("IfcProject", "Sample house", attributes)

    def add_element(self, element: Element, storey: Storey, origin: Ref) -> list[Ref]:
        """Add an element; return it with its door or window."""
        model, kind, name = self.model, element.kind, element.name
        placement = model.placement(origin, element.at, element.turned)
        # A typed element takes its PredefinedType from the type.
        rest = "$" if kind.type_name else f".{kind.predefined_type}."
        product = self.add_product(kind, name, placement, element.size, rest)
        self.add_definitions(element, product)
        if kind.type_name:
            self.assign_type(kind, kind.type_name, product)
        self.assign_plan(storey.plan, product)
        if kind is layout.PRECAST_COLUMN:
            self.assign_plan("R-201", product)
        if not element.filling:
            return [product]
        return [product, self.add_filling(element.filling, element, product, placement)]

    def add_product(self, kind: Kind, name: str, placement: Ref, size: Vector, rest: str) -> Ref:
        """Add a box with a material; `rest` holds the attributes after Tag."""
        model, made_of = self.model, kind.material
        attributes = f"'{name}',$,$,{placement},{model.box(size, made_of)},$,{rest}"
        product = model.rooted(f"Ifc{kind.entity}", name, attributes)
        material = model.shared("IfcMaterial", f"'{made_of.name}',$,'{made_of.category}'")
        model.relate("IfcRelAssociatesMaterial", made_of.name, material, product)
        return product

    def add_filling(self, filling: Filling, wall: Element, host: Ref, origin: Ref) -> Ref:
        """Cut an opening into a wall and put a door or window in it."""
        model, kind = self.model, filling.kind
        name = wall.name.replace("Wall", "Opening")
        placement = model.placement(origin, (0, 0, filling.sill))
        # Deeper than the wall, so that the cut leaves no skin on either face.
        shape = model.box((filling.width, wall.size[1] + 0.1, filling.height), None)
        attributes = f"'{name}',$,$,{placement},{shape},$,.OPENING."
        opening = model.rooted("IfcOpeningElement", name, attributes)
        product = self.add_product(
            kind,
            wall.name.replace("Wall", kind.entity),
            model.placement(placement, ORIGIN),
            (filling.width, 0.06, filling.height),
            f"{reals(filling.height, filling.width)},.{kind.predefined_type}.,$,$",
        )
        model.rooted("IfcRelVoidsElement", name, f"$,$,{host},{opening}")
        model.rooted("IfcRelFillsElement", name, f"$,$,{opening},{product}")
        return product

    def add_definitions(self, element: Element, product: Ref) -> None:
        """Give an element its properties, quantities and position number."""
        model, kind, name = self.model, element.kind, element.name
        rating = self.revision.fire_ratings.get(name, kind.fire_rating)
        qto = f"Qto_{kind.entity}BaseQuantities"
        definitions = {
            "common": self.add_common_properties(name, kind, rating),
            "quantities": model.quantity_set(name, qto, layout.quantities(element)),
        }
        if element.mark:
            definitions["mark"] = model.property_set(
                name, "Pset_PrecastConcreteElementGeneral", {"PieceMark": element.mark}
            )
        for role, ref in definitions.items():
            model.relate("IfcRelDefinesByProperties", f"{name}/{role}", ref, product)

    def add_common_properties(self, key: str, kind: Kind, rating: str) -> Ref:
        """Add the common property set of an element or a type."""
        return self.model.property_set(
            key,
            f"Pset_{kind.entity}Common",
            {"LoadBearing": kind.load_bearing, "FireRating": rating},
        )

    def assign_type(self, kind: Kind, name: str, product: Ref) -> None:
        """Relate an element to its type, adding the type on first use."""
        if name not in self.types:
            common = self.add_common_properties(name, kind, kind.fire_rating)
            attributes = f"'{name}',$,$,({common}),$,$,$,.{kind.predefined_type}."
            entity = f"Ifc{kind.entity}Type"
            self.types[name] = self.model.rooted(entity, name, attributes)
        self.model.relate("IfcRelDefinesByType", name, self.types[name], product)

    def assign_plan(self, number: str, product: Ref) -> None:
        """Relate an element to a plan that shows it."""
        location = f"plans/{number}_a.pdf"
        information = self.model.shared(
            "IfcDocumentInformation",
            f"'{number}','{layout.PLANS[number]}',$,'{location}',$,$,$,'a',"
            "$,$,$,$,'application/pdf',$,$,$,.FINAL.",
        )
        # Rule WR1 forbids a Name on a reference that has a ReferencedDocument.
        reference = self.model.shared(
            "IfcDocumentReference", f"'{location}','{number}',$,$,{information}"
        )
        self.model.relate("IfcRelAssociatesDocument", number, reference, product)


def main() -> None:
    """Write every revision, and the plans."""
    drawings.write(Path(__file__).parent)
    for revision in layout.REVISIONS:
        path = Path(__file__).with_name(revision.file)
        path.write_text(House(revision).text(), encoding="ascii", newline="\n")


if __name__ == "__main__":
    main()
