"""Global gravity models, and the quantities that they give at any point."""

import math
from dataclasses import dataclass, field, replace

import boule
import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from .._inputs.arrays import Array, as_numbers
from .._inputs.caution import warn
from .._inputs.units import MGAL
from ._field_layout import Layout
from ._functionals import Disturbance, functionals
from ._synthesis import grid_axis, synthesize
from .ellipsoid import GRS80, as_ellipsoid, geocentric, normal_zonals, squared_eccentricity
from .harmonics import Harmonics, packed

# The permanent tide's part of the normalised C20, counted from the tide-free value. The direct
# part is A0·H0 of the IERS Conventions (2010), section 6.2.2; the Earth yields by k20 times it.
_PERMANENT_TIDE = 4.4228e-8 * -0.31460
_LOVE_NUMBER = 0.30190
TIDE_IN_C20 = {
    "tide_free": 0.0,
    "zero_tide": _LOVE_NUMBER * _PERMANENT_TIDE,
    "mean_tide": (1 + _LOVE_NUMBER) * _PERMANENT_TIDE,
}


@dataclass(frozen=True, eq=False)
class GravityModel:
    """A gravitational potential as spherical harmonics. It is immutable.

    Attributes
    ----------
    gm : float
        The model's GM, in m³/s².
    radius : float
        Its reference radius, in metres.
    c, s : ndarray
        Fully normalised coefficients, square and indexed [n, m].
    tide_system : str
        "tide_free", "zero_tide", "mean_tide" or "unknown".
    name : str
        A label.
    """

    gm: float
    radius: float
    c: Array = field(repr=False)
    s: Array = field(repr=False)
    tide_system: str = "unknown"
    name: str = ""

    def __post_init__(self) -> None:
        for key in ("gm", "radius"):
            if not 0 < getattr(self, key) < math.inf:
                raise ValueError(f"{key} must be a positive number, got {getattr(self, key)}")
        known = [*TIDE_IN_C20, "unknown"]
        if self.tide_system not in known:
            raise ValueError(f"tide_system must be one of {known}, got {self.tide_system!r}")
        for key in ("c", "s"):
            array = as_numbers(getattr(self, key), key).copy()
            if array.ndim != 2 or not array.size or array.shape != np.shape(self.c)[::-1]:
                raise ValueError(f"c and s must be square and alike, but {key} is {array.shape}")
            is_triangular = len(array) == len(array.T) and not np.triu(array, 1).any()
            if np.isnan(array).any() or not is_triangular:
                raise ValueError(f"{key} must be indexed [n, m], with no NaN and zeros for m > n")
            array.flags.writeable = False
            object.__setattr__(self, key, array)

    @property
    def max_degree(self) -> int:
        """The highest degree held."""
        return len(self.c) - 1

    def truncated(self, max_degree: int) -> "GravityModel":
        """Return the model without the degrees above `max_degree`.

        Parameters
        ----------
        max_degree : int
            The highest degree kept.
        """
        if max_degree < 0:
            raise ValueError(f"max_degree must not be negative, got {max_degree}")
        kept = np.s_[: max_degree + 1, : max_degree + 1]
        return replace(self, c=self.c[kept], s=self.s[kept])

    def to_tide_system(self, tide_system: str) -> "GravityModel":
        """Return the model in another tide system: "tide_free", "zero_tide" or "mean_tide".

        Only C20 changes. A mean-tide C20 holds the Sun's and Moon's own permanent potential,
        which grows with the square of the radius; :meth:`evaluate` treats it so.

        Parameters
        ----------
        tide_system : {"tide_free", "zero_tide", "mean_tide"}
            The system wanted.
        """
        if tide_system not in TIDE_IN_C20:
            raise ValueError(f"tide_system must be one of {[*TIDE_IN_C20]}, got {tide_system!r}")
        if self.tide_system == "unknown" or self.max_degree < 2:
            raise ValueError("the model needs degree 2 and a known tide_system to be converted")
        c = self.c.copy()
        c[2, 0] += TIDE_IN_C20[tide_system] - TIDE_IN_C20[self.tide_system]
        return replace(self, c=c, tide_system=tide_system)

    def disturbing_harmonics(self, ellipsoid: boule.Ellipsoid | str = GRS80) -> Harmonics:
        """Return T = W − U in m²/s², on the sphere whose radius is the semimajor axis.

        The model is rescaled to that radius, and the difference in GM is kept as degree 0.

        Parameters
        ----------
        ellipsoid : boule.Ellipsoid or str
            The level ellipsoid, or a name such as "WGS84".
        """
        ellipsoid = as_ellipsoid(ellipsoid)
        _check_belongs(self, ellipsoid)
        a = ellipsoid.semimajor_axis
        top = max(self.max_degree, _last_normal_degree(ellipsoid))
        scale = self.gm / a * (self.radius / a) ** np.arange(self.max_degree + 1)[:, None]
        held = np.s_[: self.max_degree + 1, : self.max_degree + 1]
        c = np.zeros((top + 1, top + 1))
        s = np.zeros((top + 1, top + 1))
        np.multiply(self.c, scale, out=c[held])
        np.multiply(self.s, scale, out=s[held])
        c[:, 0] -= ellipsoid.geocentric_grav_const / a * normal_zonals(top, ellipsoid)
        return Harmonics.from_coefficients(c, s)

    def evaluate(
        self,
        latitude: ArrayLike,
        longitude: ArrayLike,
        height: ArrayLike = 0,
        ellipsoid: boule.Ellipsoid | str = GRS80,
        *,
        linear: bool = False,
    ) -> xr.Dataset:
        """Evaluate the field at points or on a grid, poles included.

        Parameters
        ----------
        latitude, longitude : array_like or DataArray
            Geodetic, in degrees. The three coordinates broadcast, DataArrays by name. For a
            grid pass ``latitude[:, None]``, or ``grid.latitude, grid.longitude``.
        height : array_like or DataArray
            Above the ellipsoid, in metres. A NaN coordinate gives NaN at that point.
        ellipsoid : boule.Ellipsoid or str
            Gives the coordinates, the normal field and the rate of rotation.
        linear : bool
            Take the disturbance as −∂T/∂h and the anomaly as −∂T/∂h + (T/γ) ∂γ/∂h, with h along
            the normal plumb line. These are the data of the linear boundary problems, and differ
            from the measurable ones by the squared deflection: 0.001 mGal for 10″.

        Returns
        -------
        xarray.Dataset
            ``potential``
                W, centrifugal part included, in m²/s².
            ``gravity``
                The magnitude g of its gradient, in mGal.
            ``disturbing_potential``
                T = W − U in m²/s², degree 0 included.
            ``height_anomaly``
                T/γ at the point (Bruns's formula), in metres, for W₀ = U₀.
            ``gravity_anomaly``
                g less normal gravity where U equals the point's W, in mGal.
            ``gravity_disturbance``
                g less normal gravity at the point, in mGal.
            ``xi``, ``eta``
                The plumb line's zenith north and east of the normal one, in arcseconds.

        Examples
        --------
        >>> import geofig_core as gf
        >>> lviv = gf.egm2008().evaluate(49.84, 24.03, height=320)
        >>> print(f"{lviv.height_anomaly:.1f} m")
        30.5 m
        """
        ellipsoid = as_ellipsoid(ellipsoid)
        points = Layout.of(latitude, longitude, height)
        latitude, longitude, height = points.latitude, points.longitude, points.height
        axis = grid_axis(latitude, longitude, height)
        if axis is not None:  # on a level grid, the normal field is needed only once a row
            latitude = latitude.take([0], 1 - axis)
            height = height.take([0], 1 - axis)

        disturbance = self._disturbance(latitude, longitude, height, ellipsoid)
        quantities = functionals(disturbance, latitude, height, ellipsoid, linear)
        attrs = {"model": self.name, "tide_system": self.tide_system, "ellipsoid": ellipsoid.name}
        return points.dataset(quantities, attrs)

    def _disturbance(
        self, latitude: Array, longitude: Array, height: Array, ellipsoid: boule.Ellipsoid
    ) -> Disturbance:
        """Sum the series of T and its gradient, and turn that to the ellipsoid's normal."""
        spherical, radius = geocentric(latitude, height, ellipsoid)
        tilt = np.radians(latitude - spherical)
        spherical, longitude, radius = np.broadcast_arrays(spherical, longitude, radius)
        alm = packed(self.disturbing_harmonics(ellipsoid))
        relative_radius = radius / ellipsoid.semimajor_axis
        sums = synthesize(alm, spherical, longitude, relative_radius, gradient=True)
        if self.tide_system == "mean_tide" and self.max_degree >= 2:
            sums += _direct_tide(self, spherical, radius)
        meridional, east, radial = sums[1:] / (radius * MGAL)
        return Disturbance(
            potential=sums[0],
            north=meridional * np.cos(tilt) - radial * np.sin(tilt),
            east=east,
            up=meridional * np.sin(tilt) + radial * np.cos(tilt),
        )


def as_model(model: GravityModel) -> GravityModel:
    """A model as an argument."""
    if not isinstance(model, GravityModel):
        raise TypeError(f"model must be a GravityModel, got {type(model).__name__}")
    return model


def _check_belongs(model: GravityModel, ellipsoid: boule.Ellipsoid) -> None:
    """Warn of a model that is another body's, is in other units, or lacks its central term."""
    mass = model.gm * model.c[0, 0] / ellipsoid.geocentric_grav_const
    size = model.radius / ellipsoid.semimajor_axis
    if abs(mass - 1) > 1e-3 or abs(size - 1) > 0.02:
        warn(
            f"the model's GM·C00 is {mass:.4g} times the GM of the ellipsoid {ellipsoid.name}, and "
            f"its radius {size:.4g} times the axis. Is it another body's, are they in kilometres, "
            "or is it a model of differences? Pass its own ellipsoid=, or gm= and radius= to "
            "read_model"
        )


def _last_normal_degree(ellipsoid: boule.Ellipsoid) -> int:
    """The degree at which the normal field's series has fallen to 1e-18."""
    e2 = squared_eccentricity(ellipsoid)
    if e2 > 0.4:
        raise ValueError("the ellipsoid is too flat for spherical harmonics to converge on it")
    ratio = max(e2 / (1 - e2), 1e-9)  # of one even degree to the last, at the poles
    return 2 * math.ceil(-18 / math.log10(ratio))


def _direct_tide(model: GravityModel, latitude: Array, radius: Array) -> Array:
    """What to add to a synthesis, which let the direct tide fall as 1/r³ where it grows as r²."""
    phi = np.radians(latitude)
    amplitude = model.gm / model.radius * _PERMANENT_TIDE * 5**0.5
    zonal = amplitude * (1.5 * np.sin(phi) ** 2 - 0.5)  # P₂(sin Φ)
    zonal_slope = amplitude * 1.5 * np.sin(2 * phi)
    ratio = radius / model.radius
    change = ratio**2 - ratio**-3
    change_slope = 2 * ratio**2 + 3 * ratio**-3  # by ln r
    east = np.zeros_like(zonal)
    return np.stack([zonal * change, zonal_slope * change, east, zonal * change_slope])
