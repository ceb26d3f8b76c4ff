"""The numerics layer: no plotting, sympy or IPython is imported from here."""
