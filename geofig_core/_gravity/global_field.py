"""The global model as a survey sees it: one kind of gravity, on one ellipsoid and sea level."""

from dataclasses import dataclass

import boule

from .._inputs.arrays import Array
from ..numerics._model import GravityModel
from ..numerics._model_on_terrain import modelled, modelled_on_terrain


@dataclass(frozen=True)
class GlobalField:
    """A model, and the conventions of the gravity from which it is removed."""

    model: GravityModel
    ellipsoid: boule.Ellipsoid
    kind: str
    potential_difference: float

    def height_anomaly(self, latitude: Array, longitude: Array, height: Array | float) -> Array:
        """In metres, at heights above the ellipsoid."""
        return modelled(
            self.model,
            (latitude, longitude, height),
            self.ellipsoid,
            self.kind,
            self.potential_difference,
        )[0]

    def gravity(self, latitude: Array, longitude: Array, height: Array | float) -> Array:
        """In mGal."""
        return modelled(
            self.model,
            (latitude, longitude, height),
            self.ellipsoid,
            self.kind,
            self.potential_difference,
        )[1]

    def gravity_on_terrain(self, latitude: Array, longitude: Array, height: Array) -> Array:
        """In mGal."""
        return modelled_on_terrain(
            self.model,
            (latitude, longitude, height),
            self.ellipsoid,
            self.kind,
            self.potential_difference,
        )[1]
