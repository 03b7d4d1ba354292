"""The engine of the exact answers: special functions, quadrature and series."""
