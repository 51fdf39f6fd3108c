"""Draw the sample house's plans as small PDFs, and list them in a register."""

from dataclasses import dataclass
from pathlib import Path

import layout
from layout import Element, Storey

SCALE, LEFT, BOTTOM = 42.0, 45.0, 105.0
DATE, EDITOR = "03.03.2025", "Structural design"


@dataclass(frozen=True)
class Sheet:
    """A plan, and what the register says that it shows."""

    number: str
    kind: str
    title: str
    drawn: Storey
    storey: str = ""
    elements: str = ""
    positions: str = ""


GROUND, FIRST, TITLES = layout.GROUND, layout.FIRST, layout.PLANS
SHEETS = (
    Sheet("S-101", "formwork", TITLES["S-101"], GROUND, GROUND.name),
    Sheet("S-102", "formwork", TITLES["S-102"], FIRST, FIRST.name),
    Sheet("R-201", "reinforcement", TITLES["R-201"], GROUND, positions="C-01, C-02"),
    Sheet("R-202", "reinforcement", "Reinforcement plan, beams", GROUND, positions="B-01"),
    Sheet("R-203", "reinforcement", "Reinforcement plan, walls", FIRST, positions="W-01..W-07"),
    Sheet("D-301", "connection", "Beam on column", FIRST, FIRST.name, "beams"),
)


def text(x: float, y: float, size: int, words: str) -> str:
    """Set one line. The sample's words have no brackets or backslashes."""
    return f"BT /F1 {size} Tf {x:.1f} {y:.1f} Td ({words}) Tj ET"


def outline(element: Element, bold: bool) -> list[str]:
    """Draw an element from above, and fill and label it if the plan is about it."""
    length, depth = (size * SCALE for size in element.size[:2])
    if element.turned:
        length, depth = depth, length
    x, y = LEFT + element.at[0] * SCALE, BOTTOM + element.at[1] * SCALE
    box = f"{x - length / 2:.1f} {y - depth / 2:.1f} {length:.1f} {depth:.1f} re"
    if not (bold and element.mark):
        return [f"0.5 G {box} S 0 G"]
    return [f"0.75 g {box} B 0 g", text(x + 10, y + 10, 8, element.mark)]


def page(sheet: Sheet) -> str:
    """Draw a storey over a title block."""
    lines = ["0.6 w 20 20 555 400 re S 20 20 555 65 re S"]
    about = sheet.title.lower()
    for element in layout.elements(sheet.drawn, layout.REVISIONS[0]):
        lines += outline(element, sheet.kind == "formwork" or element.kind.entity.lower() in about)
    lines.append(text(32, 62, 13, f"Title: {sheet.title}"))
    lines.append(text(32, 44, 9, f"Plan: {sheet.number}   Index: a   Type: {sheet.kind}"))
    lines.append(text(32, 30, 9, f"Date: {DATE}   Editor: {EDITOR}"))
    return "\n".join(lines)


def pdf(sheet: Sheet) -> bytes:
    """Wrap the page in the few objects that a PDF needs."""
    content, fonts = page(sheet), "/Resources << /Font << /F1 5 0 R >> >>"
    objects = [
        "<< /Type /Catalog /Pages 2 0 R >>",
        "<< /Type /Pages /Kids [3 0 R] /Count 1 >>",
        f"<< /Type /Page /Parent 2 0 R /MediaBox [0 0 595 440] /Contents 4 0 R {fonts} >>",
        f"<< /Length {len(content)} >>\nstream\n{content}\nendstream",
        "<< /Type /Font /Subtype /Type1 /BaseFont /Helvetica /Encoding /WinAnsiEncoding >>",
        f"<< /Title ({sheet.title}) /Author ({EDITOR}) >>",
    ]
    body, table = "%PDF-1.4\n", f"xref\n0 {len(objects) + 1}\n0000000000 65535 f \n"
    for number, source in enumerate(objects, 1):
        table += f"{len(body):010} 00000 n \n"
        body += f"{number} 0 obj\n{source}\nendobj\n"
    trailer = f"trailer\n<< /Size {len(objects) + 1} /Root 1 0 R /Info 6 0 R >>\n"
    return f"{body}{table}{trailer}startxref\n{len(body)}\n%%EOF\n".encode("ascii")


def write(folder: Path) -> None:
    """Write the plans and their register."""
    rows = ["Plan;Index;Type;Title;Date;Editor;Storey;Element type;Positions;File"]
    (folder / "plans").mkdir(exist_ok=True)
    for sheet in SHEETS:
        file = f"plans/{sheet.number}_a.pdf"
        (folder / file).write_bytes(pdf(sheet))
        shows = f"{sheet.storey};{sheet.elements};{sheet.positions}"
        rows.append(f"{sheet.number};a;{sheet.kind};{sheet.title};{DATE};{EDITOR};{shows};{file}")
    (folder / "register.csv").write_text("\n".join(rows) + "\n", encoding="ascii", newline="\n")
