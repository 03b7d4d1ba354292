"""The engine of the sampled answers: random draws, and following a rate piece by piece."""
