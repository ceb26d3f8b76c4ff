"""Dultsev's reduction constants: the centre and size of the Earth from chains of triangles.

The constants are always in the article's order z̄, ȳ, x̄, h₀, in metres. The first three place the
centre of mass in the frame of the reference ellipsoid: z̄ towards the north pole, ȳ towards
longitude 0 (today's X) and x̄ towards 90°E (today's Y). h₀ corrects the semimajor axis.
Equation numbers are those of the article, as notebook 03 sets them out.

>>> truth = [100, -80, 120, 90]
>>> network = simulate_network([52, 54], [28, 31], truth).network
>>> degree_equations(network).solve().constants.round(1).to_dict()
{'z': 100.0, 'y': -80.0, 'x': 120.0, 'h0': 90.0}
"""

from ._chains import Traverse, reduce_chain
from ._equations import DegreeEquations, Solution, degree_equations
from ._geodesics import differential_coefficients
from ._network import Chain, Network, Node, Precision
from ._simulation import Simulation, add_noise, simulate_network

__all__ = [
    "Chain",
    "DegreeEquations",
    "Network",
    "Node",
    "Precision",
    "Simulation",
    "Solution",
    "Traverse",
    "add_noise",
    "degree_equations",
    "differential_coefficients",
    "reduce_chain",
    "simulate_network",
]
