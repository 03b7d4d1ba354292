"""The engine of `theory`: the routes to an answer, and the choice among them. docs/package.md explains each.

- `line` chooses among `jumps`, `fourier` and `windows`, for a walker with no walls.
- `domain` chooses between `modes` and `jumps`, which takes its answers from `chain`.
- `area` integrates the survival over time.
- `accuracy` holds the errors that all of them aim for, and `broadcast` the handling of arrays.
"""
