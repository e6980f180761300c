"""Pictures as the page holds them."""

import base64
import io
import json
from collections.abc import Collection
from pathlib import Path
from typing import Any, NamedTuple

from PIL import Image

from windmatch.report.style import POINTABLE

_SMALLEST_SCALE = 0.2


class Embedded(NamedTuple):
    """`frame` says where the axes lie, if a reader may point at them."""

    source: str
    width: int
    height: int
    frame: dict[str, Any] | None


def embed(paths: Collection[Path], most_bytes: float) -> dict[Path, Embedded]:
    """As they are if they fit, and else compressed and shrunk until they do. Each still links to its own file."""
    scale, pictures = 1.0, {path: _embedded(path, None) for path in paths}
    while (size := sum(len(one.source) for one in pictures.values())) > most_bytes and scale >= _SMALLEST_SCALE:
        pictures = {path: _embedded(path, scale) for path in paths}
        scale *= 0.75 if size < 4 * most_bytes else 0.6
    return pictures


def _embedded(path: Path, scale: float | None) -> Embedded:
    with Image.open(path) as image:
        kind, content = "png", path.read_bytes()
        if scale:
            smaller = image.convert("RGB").resize((round(scale * image.width), round(scale * image.height)))
            smaller.save(buffer := io.BytesIO(), "webp", quality=80, method=2)
            kind, content = "webp", buffer.getvalue()
        source = f"data:image/{kind};base64,{base64.b64encode(content).decode()}"
        return Embedded(source, *image.size, json.loads(image.info.get(POINTABLE, "null")))
