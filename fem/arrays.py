"""Array types."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]  # of floats; numpy's stubs take a weighted bincount for integers
Indices = NDArray[np.intp]
Unsigned = NDArray[np.uint32]  # in a kernel, such an index is never tested for its sign
Mask = NDArray[np.bool_]
