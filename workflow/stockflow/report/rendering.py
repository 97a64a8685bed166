"""Blocks as the template takes them, with figures and tables numbered."""

import base64
import io
import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from PIL import Image

from stockflow.file_names import file_name
from stockflow.report.alt_text import describe
from stockflow.report.blocks import Block, Explorer, Notice, Picture, Table, Text
from stockflow.report.saving import save_figure
from stockflow.report.wording import cell

Rendered = dict[str, Any]
MOST_ROWS = 500
# A column of these is set to the right, even if its section has made text of them.
NUMBER = re.compile(r"|infinite|[<>+-]?\d[\d,.]*(e[+-]\d+)?( %)?")


@dataclass
class Renderer:
    """Writes each figure's files into `folder`, and keeps the tables for the workbook."""

    folder: Path
    pictures: list[Rendered] = field(default_factory=list)
    tables: list[Table] = field(default_factory=list)

    def render(self, block: Block) -> Rendered:
        """Blocks come in the page's order."""
        match block:
            case Picture():
                return self._picture(block)
            case Table():
                return self._table(block)
            case Explorer():
                return {"kind": "explorer", "caption": block.caption, "packed": block.packed}
            case Notice():
                return {"kind": "notice", "caption": block.caption}
            case Text():
                return {"kind": "text", "caption": block.caption}

    def shed(self, excess: int) -> None:
        """Take this many bytes off the images: first by fewer colours, then the largest go."""
        largest = sorted(self.pictures, key=lambda one: -len(one["image"]))
        for lighter in (_with_fewer_colours, lambda _: ""):
            for picture in largest:
                if excess > 0:
                    before, picture["image"] = picture["image"], lighter(picture["image"])
                    excess -= len(before) - len(picture["image"])

    def _picture(self, block: Picture) -> Rendered:
        name = file_name(block.name)
        png = save_figure(block.figure, self.folder, name)
        width, height = block.figure.canvas.get_width_height()
        self.pictures.append(
            {
                "kind": "picture",
                "number": len(self.pictures) + 1,
                "caption": block.caption,
                "alt": block.alt or describe(block.figure),
                "file": f"{self.folder.name}/{name}",
                "image": base64.b64encode(png).decode(),
                "width": width,
                "height": height,
            }
        )
        return self.pictures[-1]

    def _table(self, block: Table) -> Rendered:
        self.tables.append(block)
        shown, caption = block.rows.head(MOST_ROWS), block.caption
        if len(shown) < len(block.rows):
            caption += f" These are the first {len(shown)} of {len(block.rows):,} rows."
        cells = shown.itertuples(index=False)
        rows = [[cell(value, block.decimals) for value in row] for row in cells]
        return {
            "kind": "table",
            "number": len(self.tables),
            "caption": caption,
            "folded": block.folded,
            "headings": list(shown.columns),
            "numeric": [
                all(NUMBER.fullmatch(row[i]) for row in rows) for i in range(shown.shape[1])
            ],
            "rows": rows,
        }


def _with_fewer_colours(image: str) -> str:
    smaller = io.BytesIO()
    with Image.open(io.BytesIO(base64.b64decode(image))) as whole:
        whole.convert("RGB").quantize(method=Image.Quantize.FASTOCTREE).save(smaller, "PNG")
    return base64.b64encode(smaller.getvalue()).decode()
