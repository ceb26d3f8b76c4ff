"""A global model as the field that a regional solution removes and restores."""

from dataclasses import dataclass
from typing import NamedTuple

import boule
import numpy as np

from .._inputs.arrays import Array
from .._inputs.units import MGAL
from ._model import GravityModel
from .ellipsoid import normal_gravity

_LARGEST_HEIGHT_ANOMALY = 1000  # m; the Earth's stays within about 110


class ModelValues(NamedTuple):
    """The model's height anomaly in metres, and its anomaly or disturbance in mGal."""

    height_anomaly: Array
    gravity: Array


@dataclass(frozen=True)
class ReferenceField:
    """A model, with the ellipsoid, the kind of gravity and the W₀ − U₀ that the data have."""

    model: GravityModel
    ellipsoid: boule.Ellipsoid
    kind: str
    potential_difference: float

    def at(self, latitude: Array, longitude: Array, height: Array | float) -> ModelValues:
        """The values at points or on a grid, whose heights are above the ellipsoid."""
        field = self.model.evaluate(latitude, longitude, height, self.ellipsoid)
        zeta = field.height_anomaly.values
        gravity = field[f"gravity_{self.kind}"].values
        largest = np.nanmax(np.abs(zeta))
        if largest > _LARGEST_HEIGHT_ANOMALY:
            raise ValueError(
                f"the model's height anomaly reaches {largest:.0f} m: its GM, radius, C00 or C20 "
                f"does not belong with the ellipsoid {self.ellipsoid.name}"
            )
        # A sea level whose potential is not the ellipsoid's moves the telluroid, and with it the
        # point at which an anomaly takes normal gravity.
        if self.potential_difference:
            gamma = normal_gravity(latitude, height, self.ellipsoid) * MGAL
            zeta = zeta - self.potential_difference / gamma
            if self.kind == "anomaly":
                on_telluroid = normal_gravity(latitude, height - zeta, self.ellipsoid)
                gravity = field.gravity.values - on_telluroid
        return ModelValues(zeta, gravity)
