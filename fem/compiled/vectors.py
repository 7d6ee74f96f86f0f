"""What kernels do with vectors. The first one given sets the length."""

from fem.arrays import Array
from fem.compiled.kernels import kernel


@kernel
def fill(target: Array, value: float) -> None:
    for number in range(len(target)):
        target[number] = value


@kernel
def copy(target: Array, source: Array) -> None:
    for number in range(len(target)):
        target[number] = source[number]


@kernel
def add_multiple(target: Array, factor: float, source: Array) -> None:
    for number in range(len(target)):
        target[number] += factor * source[number]


@kernel
def dot(one: Array, other: Array) -> float:
    total = 0.0
    for number in range(len(one)):
        total += one[number] * other[number]
    return total
