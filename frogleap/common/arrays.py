"""Names for the array types that the engine passes around."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Integers: TypeAlias = NDArray[np.int64]
Flags: TypeAlias = NDArray[np.bool_]
Records: TypeAlias = NDArray[Any]


def record(**fields: type) -> Records:
    """One zeroed record: the named, writable scalars of a compiled state. Kernels use `array[0].field`."""
    return np.zeros(1, np.dtype(list(fields.items()), align=True))


class Fields:
    """A record's fields as Python numbers, several times sooner than NumPy looks them up by name."""

    def __init__(self, record: Records) -> None:
        self._views = {name: record[name] for name in record.dtype.names or ()}

    def __getitem__(self, name: str) -> Any:
        return self._views[name].item()

    def __setitem__(self, name: str, value: float) -> None:
        self._views[name][0] = value
