"""A column of cells, kept in little more memory than it took in the file."""

from collections.abc import Iterator
from itertools import chain

SEPARATOR = "\0"  # no cell holds one


class Texts:
    """Cells joined into chunks, since a string for each would cost some fifty bytes more."""

    def __init__(self, chunk_size: int) -> None:
        self.chunk_size = chunk_size  # every chunk but the last has this many cells
        self.chunks: list[str] = []
        self._opened: tuple[int, list[str]] = (-1, [])

    def __getitem__(self, index: int) -> str:
        chunk, offset = divmod(index, self.chunk_size)
        if self._opened[0] != chunk:
            self._opened = chunk, self.chunks[chunk].split(SEPARATOR)
        return self._opened[1][offset].strip()

    def __iter__(self) -> Iterator[str]:
        return chain.from_iterable(map(str.strip, chunk.split(SEPARATOR)) for chunk in self.chunks)

    def numbered_chunks(self) -> Iterator[tuple[int, str]]:
        """Each with the index of its first cell."""
        return ((number * self.chunk_size, chunk) for number, chunk in enumerate(self.chunks))

    def sample(self) -> list[str]:
        """Some thousands of cells at most, from all over the column."""
        chunks = [chunk.split(SEPARATOR) for chunk in self.chunks[:: len(self.chunks) // 10 + 1]]
        step = sum(map(len, chunks)) // 1_000 + 1
        return [cell for cells in chunks for cell in list(filter(str.strip, cells))[::step]]
