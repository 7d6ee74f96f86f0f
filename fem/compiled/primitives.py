"""What a kernel needs beyond plain loops. The compiler puts machine code in place of each."""

from fem.arrays import Array

# The names of a kernel's entry point, and of the one routine that it may ask for.
ENTRY, PRODUCT = "rockproof_kernel", "rockproof_dgemm"


def as_matrix(values: Array, rows: int, columns: int) -> Array:
    """The first values of a flat array, seen as a matrix."""
    return values[: rows * columns].reshape(rows, columns)


def subtract_product(target: Array, left: Array, right: Array) -> None:
    """By BLAS. Each may be a block of a larger matrix."""
    target -= left @ right
