"""The colours of a map's classes."""

import numpy as np

from windmatch.arrays import Floats
from windmatch.config.markets import Legend
from windmatch.errors import InputError

_SAME_COLOUR = 4
_STEP_WITHIN_SWATCH = 12


def legend_colours(pixels: Floats, legend: Legend) -> Floats:
    """RGB by class, lowest speed first."""
    classes = len(legend.edges_ms) + 1
    colours = np.array(legend.colours, float) if legend.box is None else _swatches(pixels, legend.box, classes)
    colours = colours[::-1] if legend.reverse else colours
    distance = np.linalg.norm(colours[:, None] - colours, axis=-1) + 1000 * np.eye(classes)
    if distance.min() < _SAME_COLOUR:
        first, second = np.unravel_index(distance.argmin(), distance.shape)
        raise InputError(
            f"the legend's classes {first + 1} and {second + 1} have the same colour. Check that legend.box "
            f"holds the swatches alone, and that there are {classes} of them: one more than edges_ms."
        )
    return colours


def check_box(pixels: Floats, box: tuple[int, int, int, int], key: str) -> None:
    height, width = pixels.shape[:2]
    if box[0] >= width or box[1] >= height:
        raise InputError(f"{key} {list(box)} lies outside the image of {width} × {height} pixels. Move it.")


def _swatches(pixels: Floats, box: tuple[int, int, int, int], classes: int) -> Floats:
    check_box(pixels, box, "legend.box")
    check_box(pixels, (box[2] - 1, box[3] - 1, 0, 0), "the corner of legend.box")
    bar = pixels[box[1] : box[3], box[0] : box[2]].astype(float)
    bar = bar[::-1] if bar.shape[0] >= bar.shape[1] else bar.transpose(1, 0, 2)
    length, breadth = bar.shape[:2]
    if length < 2 * classes:
        raise InputError(f"legend.box is {length} pixels long, too short for {classes} classes. Check it.")
    along = np.median(bar[:, breadth // 4 : breadth - breadth // 4], axis=1)
    slot = length / classes
    middles = [
        along[round((n + 0.25) * slot) : max(round((n + 0.75) * slot), round((n + 0.25) * slot) + 1)]
        for n in range(classes)
    ]
    colours = np.array([np.median(middle, axis=0) for middle in middles])

    # A box with another number of swatches puts their edges in the middle of many slots.
    to_neighbour = np.linalg.norm(np.diff(colours, axis=0), axis=1)
    nearest = np.minimum(np.append(to_neighbour, np.inf), np.insert(to_neighbour, 0, np.inf))
    variation = np.array([np.linalg.norm(np.ptp(middle, axis=0)) for middle in middles])
    if np.mean(variation > np.maximum(0.8 * nearest, _STEP_WITHIN_SWATCH)) > 1 / 4:
        raise InputError(
            f"legend.box does not hold {classes} equal swatches, one more than edges_ms. Fit the box to the "
            "swatches and give only the edges between them, or give legend.colours."
        )
    return colours
