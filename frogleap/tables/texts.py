"""A column of cells, kept in little more memory than it took in the file."""

from collections.abc import Iterable, Iterator
from itertools import chain

import numpy as np
from numpy.typing import NDArray

SEPARATOR = "\0"  # no cell holds one


class Texts:
    """Cells joined into chunks, since a string for each would cost some fifty bytes more."""

    def __init__(self, chunk_size: int) -> None:
        self.chunk_size = chunk_size  # every chunk but the last has this many cells
        self.size = 0  # in bytes
        self._chunks: list[bytes] = []  # in a string, one emoji would widen every character to four bytes
        self._opened: tuple[int, list[str]] = (-1, [])

    def add_chunk(self, cells: Iterable[str]) -> None:
        self._chunks.append(SEPARATOR.join(cells).encode(errors="replace"))
        self.size += len(self._chunks[-1])

    def __getitem__(self, index: int) -> str:
        chunk, offset = divmod(index, self.chunk_size)
        if self._opened[0] != chunk:
            self._opened = chunk, self._chunks[chunk].decode().split(SEPARATOR)
        return self._opened[1][offset].strip()

    def __iter__(self) -> Iterator[str]:
        return chain.from_iterable(map(str.strip, chunk.decode().split(SEPARATOR)) for chunk in self._chunks)

    def empty_cells(self) -> NDArray[np.bool_]:
        return ~np.fromiter(map(bool, self), bool)

    def numbered_chunks(self) -> Iterator[tuple[int, str]]:
        """Each with the index of its first cell."""
        return ((number * self.chunk_size, chunk.decode()) for number, chunk in enumerate(self._chunks))

    def sample(self) -> list[str]:
        """Some thousands of cells at most, from all over the column."""
        chunks = [chunk.decode().split(SEPARATOR) for chunk in self._chunks[:: len(self._chunks) // 10 + 1]]
        step = sum(map(len, chunks)) // 1_000 + 1
        return [cell for cells in chunks for cell in list(filter(str.strip, cells))[::step]]
