"""The design of the sample house and its two revisions.

A walled room at the west end and an open frame of columns and beams at the east
end, on two storeys. Lengths are in metres; x points east, y north.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from datetime import UTC, datetime
from math import prod

from model import Material, Vector

LENGTH, DEPTH, ROOM = 12.0, 7.0, 6.0
SLAB, WALL, COLUMN, BEAM = 0.2, 0.25, 0.3, 0.4
COLUMN_AXES = {"2": 8.8, "3": 11.7}
BEAM_AXES = {"A": 0.3, "B": 6.7}
CREATED = datetime(2025, 3, 3, 9, tzinfo=UTC)

IN_SITU = Material("Concrete C25/30", "concrete", (0.62, 0.63, 0.64))
PANEL = Material("Concrete C30/37", "concrete", (0.85, 0.83, 0.78))
FRAME = Material("Concrete C40/50", "concrete", (0.5, 0.56, 0.63))
OAK = Material("Oak", "wood", (0.6, 0.4, 0.22))
GLASS = Material("Glass", "glass", (0.55, 0.75, 0.88), transparency=0.6)

PLANS = {
    "S-101": "Formwork plan, ground floor",
    "S-102": "Formwork plan, first floor",
    "R-201": "Reinforcement plan, columns",
}


@dataclass(frozen=True)
class Revision:
    """What differs between two exports of the house."""

    file: str
    description: str
    exported: datetime
    first_number: int = 1
    ground_column: float = COLUMN
    fire_ratings: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Storey:
    """A storey, from the top of its floor to the top of the slab above."""

    name: str
    code: str
    elevation: float
    height: float
    plan: str


@dataclass(frozen=True)
class Kind:
    """What elements share; a kind with a type name gets a type object."""

    entity: str
    predefined_type: str
    material: Material
    fire_rating: str = "F90"
    load_bearing: bool = True
    type_name: str | None = None


@dataclass(frozen=True)
class Filling:
    """A door or window, in the middle of its wall."""

    kind: Kind
    sill: float
    width: float
    height: float


@dataclass(frozen=True)
class Element:
    """A concrete box, placed in its storey by the middle of its underside."""

    kind: Kind
    name: str
    at: Vector
    size: Vector
    turned: bool = False
    filling: Filling | None = None
    mark: str | None = None


BASE_SLAB = Kind("Slab", "BASESLAB", IN_SITU)
FLOOR_SLAB = Kind("Slab", "FLOOR", IN_SITU)
ROOF_SLAB = Kind("Slab", "ROOF", IN_SITU)
PRECAST_BEAM = Kind("Beam", "BEAM", FRAME)
PRECAST_COLUMN = Kind("Column", "COLUMN", FRAME, type_name="Precast column")
OUTER_WALL = Kind("Wall", "SOLIDWALL", PANEL, type_name="Precast wall")
PARTITION = Kind("Wall", "PARTITIONING", PANEL, "F30", False, "Precast partition")
DOOR = Filling(Kind("Door", "DOOR", OAK), 0, 1.0, 2.1)
WINDOW = Filling(Kind("Window", "WINDOW", GLASS), 0.9, 2.0, 1.3)

GROUND = Storey("Ground floor", "GF", 0, 3.2, "S-101")
FIRST = Storey("First floor", "1F", 3.2, 3.0, "S-102")

REVISIONS = (
    Revision("house.ifc", "First issue", CREATED),
    Revision(
        "house-b.ifc",
        "Wider columns",
        datetime(2025, 3, 17, 14, 30, tzinfo=UTC),
        first_number=1001,
        ground_column=0.4,
        fire_ratings={"Wall GF east": "F30"},
    ),
)


def slabs(storey: Storey) -> Iterator[Element]:
    """Lay out the slab over a storey, and the base slab under the lowest."""
    x, y = LENGTH / 2, DEPTH / 2
    at, size = (x, y, storey.height - SLAB), (LENGTH, DEPTH, SLAB)
    if storey is GROUND:
        yield Element(BASE_SLAB, "Base slab", (x, y, -0.3), (LENGTH, DEPTH, 0.3))
        yield Element(FLOOR_SLAB, "Floor slab", at, size)
    else:
        yield Element(ROOF_SLAB, "Roof slab", at, size)


def frame(storey: Storey, revision: Revision) -> Iterator[Element]:
    """Lay out two beams, each on two columns."""
    ground = storey is GROUND
    width, mark = (revision.ground_column, "C-01") if ground else (COLUMN, "C-02")
    height = storey.height - SLAB - BEAM
    for row, y in BEAM_AXES.items():
        for axis, x in COLUMN_AXES.items():
            name, size = f"Column {storey.code} {row}{axis}", (width, width, height)
            yield Element(PRECAST_COLUMN, name, (x, y, 0), size, mark=mark)
        at, size = ((ROOM + LENGTH) / 2, y, height), (LENGTH - ROOM, COLUMN, BEAM)
        yield Element(PRECAST_BEAM, f"Beam {storey.code} {row}", at, size, mark="B-01")


def walls(storey: Storey) -> Iterator[Element]:
    """Lay out the four walls of the room, and a partition upstairs."""
    ground = storey is GROUND
    height, inset, inner = storey.height - SLAB, WALL / 2, DEPTH - 2 * WALL
    first_mark = 1 if ground else 4
    sides = (
        ("south", 0, ROOM / 2, inset, WINDOW),
        ("north", 0, ROOM / 2, DEPTH - inset, WINDOW),
        ("west", 1, inset, DEPTH / 2, None),
        ("east", 2, ROOM - inset, DEPTH / 2, DOOR if ground else WINDOW),
    )
    for side, position, x, y, filling in sides:
        turned = side in ("west", "east")
        name, mark = f"Wall {storey.code} {side}", f"W-{first_mark + position:02}"
        size = (inner if turned else ROOM, WALL, height)
        yield Element(OUTER_WALL, name, (x, y, 0), size, turned, filling, mark)
    if not ground:
        name, at = f"Wall {storey.code} partition", (WALL + 1.5, DEPTH / 2, 0)
        yield Element(PARTITION, name, at, (3.0, 0.12, height), mark="W-07")


def elements(storey: Storey, revision: Revision) -> list[Element]:
    """Lay out a whole storey."""
    return [*slabs(storey), *frame(storey, revision), *walls(storey)]


def quantities(element: Element) -> dict[str, float]:
    """Measure the base quantities of an element."""
    x, y, z = element.size
    hole = element.filling.width * element.filling.height if element.filling else 0
    # IFC4 calls the thickness of a wall or slab its Width.
    dimensions = {
        "Wall": {"Length": x, "Width": y, "Height": z, "NetSideArea": x * z - hole},
        "Slab": {"Length": x, "Depth": y, "Width": z, "NetArea": x * y},
        "Column": {"Length": z, "CrossSectionArea": x * y},
        "Beam": {"Length": x, "CrossSectionArea": y * z},
    }[element.kind.entity]
    gross = prod(element.size)
    return dimensions | {"GrossVolume": gross, "NetVolume": gross - hole * y}
