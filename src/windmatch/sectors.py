"""Wind as a Weibull distribution in each sector, as flow models give it."""

from typing import NamedTuple

from windmatch.arrays import Floats


class WindGrid(NamedTuple):
    """Weibull sectors by (height, y, x, sector), on equal and rising steps; NaN where unknown.

    The sectors are equal, with the first centred on north. An axis along which nothing changes may have one entry.
    """

    x: Floats
    y: Floats
    height: Floats
    frequency: Floats
    scale: Floats
    shape: Floats

    @property
    def mean_speed(self) -> Floats:
        """By (height, y, x)."""
        by_sector = Sectors(*self[3:]).mean
        return (by_sector * self.frequency).sum(axis=-1) if by_sector.shape[-1] > 1 else by_sector[..., 0]


class Sectors(NamedTuple):
    """Each by (point, sector)."""

    frequency: Floats
    scale: Floats
    shape: Floats

    @property
    def mean(self) -> Floats:
        # Flat farms never need scipy, which is slow to import.
        from scipy.special import gamma

        return self.scale * gamma(1 + 1 / self.shape)
