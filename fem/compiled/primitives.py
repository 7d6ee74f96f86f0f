"""What a kernel needs beyond plain loops. The compiler puts machine code in place of each."""

import ctypes

import numpy as np

from fem.arrays import Array

# The names of a kernel's entry point, and of the one routine that it may ask for.
ENTRY, PRODUCT = "rockproof_kernel", "rockproof_dgemm"


def as_matrix(values: Array, rows: int, columns: int) -> Array:
    """The first values of a flat array, seen as a matrix."""
    return values[: rows * columns].reshape(rows, columns)


def subtract_product(target: Array, left: Array, right: Array) -> None:
    """By BLAS. Each may be a block of a larger matrix."""
    target -= left @ right


class Call(np.ndarray):
    """The address of a kernel's code, and then its packed arguments, which this keeps alive."""

    arguments: tuple[object, ...]


def run(call: Call) -> None:
    """A kernel that is compiled already. One that is called by name is compiled into its caller."""
    ctypes.CFUNCTYPE(None, ctypes.c_char_p)(int(call[0]))(call[1:].tobytes())
