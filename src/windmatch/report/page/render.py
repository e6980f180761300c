"""From the results that a run made to index.html."""

import base64
import os
from collections.abc import Iterable
from pathlib import Path
from urllib.parse import quote

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from PIL import Image

from windmatch import __version__
from windmatch.report.farms.sections import farm_section, land_shape_section
from windmatch.report.markets.regimes.section import regimes_section
from windmatch.report.markets.section import market_section
from windmatch.report.page.notes import Notes
from windmatch.report.page.parts import Folder, Picture, Section
from windmatch.report.shear.section import shear_section
from windmatch.report.sites.section import site_section
from windmatch.report.turbines.sections import catalogue_section, cost_surface_section

_NAMED = {
    "markets": market_section,
    "farms": farm_section,
    "land_shapes": land_shape_section,
    "shear": shear_section,
    "sites": site_section,
}
_SINGLE = {"regimes": regimes_section, "cost": cost_surface_section, "turbines": catalogue_section}
# Answers first, then what they rest on.
_ORDER = ("markets", "regimes", "farms", "land_shapes", "shear", "sites", "cost", "turbines")


def render_report(results: Path, files: Iterable[str | Path], assumptions: str) -> str:
    """The page for results/report/, with a section for every entry among `files`."""
    sections = _sections(results, set(map(Path, files)))
    for number, section in enumerate(sections, start=1):
        section.anchor = f"section-{number}"
    environment = Environment(
        loader=FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.tests["picture"] = lambda item: isinstance(item, Picture)
    environment.filters["link"] = lambda path: quote(Path(os.path.relpath(path, results / "report")).as_posix())
    environment.filters["embedded"] = lambda path: (
        "data:image/png;base64," + base64.b64encode(path.read_bytes()).decode()
    )
    environment.filters["pixels"] = _pixels
    lead = next((section for section in sections if section.lead and not section.synthetic), None)
    return environment.get_template("index.html.jinja").render(
        sections=sections, lead=lead, assumptions=assumptions, notes=Notes(sections), version=__version__
    )


def _pixels(path: Path) -> tuple[int, int]:
    with Image.open(path) as image:
        return image.size


def _sections(results: Path, made: set[Path]) -> list[Section]:
    places = {path.relative_to(results).parts[:2] for path in made}
    sections = []
    for topic in _ORDER:
        names = sorted(name for folder, name in places if folder == topic)
        if topic in _NAMED:
            # Real places come before synthetic ones.
            found = (_NAMED[topic](name, Folder(results / topic / name, made)) for name in names)
            sections += sorted(found, key=lambda section: section.synthetic)
        elif names:
            sections.append(_SINGLE[topic](Folder(results / topic, made)))
    return sections
