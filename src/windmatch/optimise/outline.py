"""The land as compiled code sees it."""

import math
from typing import NamedTuple

import numpy as np
import shapely

from windmatch.arrays import Floats
from windmatch.compiled import leaf
from windmatch.errors import InfeasibleError
from windmatch.physics.farms.land import Land

# Kept from the boundary and added to every spacing, so that rounding never makes a layout infeasible.
MARGIN_M = 1e-3
_INNER_SPOTS, _EDGE_SPOTS = 6000, 3000


class Outline(NamedTuple):
    """A circle if `radius` is above 0, else the rows (x0, y0, x1, y1) of `edges`.

    `spots` are random points on the land and along its edge, to which turbines can jump.
    """

    radius: float
    edges: Floats
    bounds: Floats
    area: float
    spots: Floats


def outline_of(land: Land, rng: np.random.Generator) -> Outline:
    shape = land.shape.buffer(-MARGIN_M, join_style="mitre")
    if shape.is_empty:
        raise InfeasibleError("The land has no area. Check its size, and that it is given in metres.")
    rings = [shapely.get_coordinates(ring) for ring in shapely.get_rings(shapely.get_parts(shape))]
    edges = np.vstack([np.hstack([ring[:-1], ring[1:]]) for ring in rings])
    spots = np.vstack([_points_within(shape, rng), _points_along(edges, rng)])
    return Outline(max(land.radius - MARGIN_M, 0.0), edges, np.array(shape.bounds), float(shape.area), spots)


def onto_land(land: Land, x: Floats, y: Floats) -> tuple[Floats, Floats]:
    """Move the points that are off the land to the nearest place on it."""
    outline, x, y = outline_of(land, np.random.default_rng(0)), x.copy(), y.copy()
    for at in np.flatnonzero(land.distance_outside(x, y)):
        x[at], y[at] = nearest_on_land(outline.radius, outline.edges, x[at], y[at])
    return x, y


def _points_within(shape: shapely.Geometry, rng: np.random.Generator) -> Floats:
    triangles = shapely.get_parts(shapely.constrained_delaunay_triangles(shape))
    area = shapely.area(triangles)
    corners = shapely.get_coordinates(triangles).reshape(-1, 4, 2)[:, :3]
    chosen = corners[rng.choice(area.size, _INNER_SPOTS, p=area / area.sum())]
    return np.einsum("pc,pcd->pd", rng.dirichlet(np.ones(3), _INNER_SPOTS), chosen)


def _points_along(edges: Floats, rng: np.random.Generator) -> Floats:
    length = np.hypot(*(edges[:, 2:] - edges[:, :2]).T)
    chosen = edges[rng.choice(length.size, _EDGE_SPOTS, p=length / length.sum())]
    return chosen[:, :2] + rng.random((_EDGE_SPOTS, 1)) * (chosen[:, 2:] - chosen[:, :2])


@leaf
def nearest_on_land(radius: float, edges: Floats, x: float, y: float) -> tuple[float, float]:
    """The point itself if it is on the land, else the nearest point that is."""
    if radius > 0:
        distance = math.sqrt(x * x + y * y)
        return (x, y) if distance <= radius else (x * radius / distance, y * radius / distance)
    inside = False
    for e in range(edges.shape[0]):
        x0, y0, x1, y1 = edges[e, 0], edges[e, 1], edges[e, 2], edges[e, 3]
        if (y0 > y) != (y1 > y) and x < x0 + (y - y0) * (x1 - x0) / (y1 - y0):
            inside = not inside
    if inside:
        return x, y
    least, best_x, best_y = np.inf, x, y
    for e in range(edges.shape[0]):
        x0, y0, dx, dy = edges[e, 0], edges[e, 1], edges[e, 2] - edges[e, 0], edges[e, 3] - edges[e, 1]
        along = min(max(((x - x0) * dx + (y - y0) * dy) / (dx * dx + dy * dy + 1e-300), 0.0), 1.0)
        squared = (x0 + along * dx - x) ** 2 + (y0 + along * dy - y) ** 2
        if squared < least:
            least, best_x, best_y = squared, x0 + along * dx, y0 + along * dy
    return best_x, best_y


@leaf
def has_room(x: Floats, y: Floats, clearance: Floats, turbine: int, placed: int) -> bool:
    """Whether a turbine is clear of the other first `placed`. Each keeps its own `clearance` round it."""
    too_near = 0
    for other in range(placed):
        squared = (x[other] - x[turbine]) ** 2 + (y[other] - y[turbine]) ** 2
        too_near += (squared < (clearance[other] + clearance[turbine]) ** 2) & (other != turbine)
    return too_near == 0
