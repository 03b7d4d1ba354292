"""The errors that the answers promise, and the margins that keep the routes inside them."""

# The promises. Models with exact tails get the first, and the others whichever of the next two is looser.
RELATIVE = 1e-8
LOOSE_RELATIVE = 1e-6
ABSOLUTE = 1e-10

MARGIN = 0.4  # a route's error is only an estimate, so it may use no more than this share of a promise
NEGLIGIBLE = 1e-310  # a probability that may be given as 0, since only those above 10⁻³⁰⁰ are promised
LOG_NEGLIGIBLE = -715.0  # about its logarithm
LOG_ROUNDING = -40.0  # exp(−40) of a sum is lost when it is rounded
ROUNDING = 4e-16  # the relative error of a few operations on floats
LONG_ROUNDING = 1e-13  # and of a long calculation, such as a quadrature or a diagonalisation
