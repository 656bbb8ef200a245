"""A run's state as bytes: a checksum, a line of JSON, then the arrays end to end. Never a pickle.

Arrays have room for the largest population of a run, and are mostly zero. So the arrays' bytes are cut into blocks,
and stored as a bit for each block, followed by the blocks that hold anything.
"""

import json
import zlib
from collections.abc import Iterator
from typing import Any

import numpy as np

from frogleap.errors import CheckpointError

FORMAT = 1
_BLOCK_BYTES = 512


def arrays_in(state: Any, name: str = "") -> Iterator[tuple[str, Any]]:
    """The arrays of a tree of NamedTuples and dicts, with their paths."""
    if isinstance(state, np.ndarray):
        yield name, state
        return
    for field, part in (state if isinstance(state, dict) else state._asdict()).items():
        yield from arrays_in(part, f"{name}.{field}" if name else field)


def _layout(arrays: dict[str, Any]) -> list[Any]:
    return [[name, array.dtype.str, list(array.dtype.names or ()), list(array.shape)] for name, array in arrays.items()]


def save(identity: dict[str, Any], state: Any, notes: dict[str, Any]) -> bytes:
    arrays = dict(arrays_in(state))
    header = json.dumps({"format": FORMAT, "identity": identity, "layout": _layout(arrays), "notes": notes})
    padding = bytes(-sum(array.nbytes for array in arrays.values()) % _BLOCK_BYTES)
    whole = b"".join([*(array.data for array in arrays.values()), padding])
    blocks = np.frombuffer(whole, np.uint64).reshape(-1, _BLOCK_BYTES // 8)
    used = np.bitwise_or.reduce(blocks, axis=1) != 0
    body = b"".join([header.encode(), b"\n", np.packbits(used).data, blocks[used].data])
    return zlib.crc32(body).to_bytes(4, "little") + body


def restore(checkpoint: bytes, identity: dict[str, Any], state: Any) -> dict[str, Any]:
    """Overwrites the arrays of a new state of the same run, and returns the notes."""
    checkpoint = bytes(checkpoint)
    if len(checkpoint) <= 4 or zlib.crc32(memoryview(checkpoint)[4:]) != int.from_bytes(checkpoint[:4], "little"):
        raise CheckpointError("The checkpoint is damaged")
    offset = checkpoint.index(b"\n", 4) + 1
    header, arrays = json.loads(checkpoint[4:offset]), dict(arrays_in(state))
    if header["format"] != FORMAT:
        raise CheckpointError(f"The checkpoint has format {header['format']}; this version reads format {FORMAT}")
    if header["identity"] != identity or header["layout"] != _layout(arrays):
        raise CheckpointError("The checkpoint is of another run, or of another version of its algorithm")
    count = -(-sum(array.nbytes for array in arrays.values()) // _BLOCK_BYTES)
    bits, stored = np.split(np.frombuffer(checkpoint, np.uint8, offset=offset), [-(-count // 8)])
    blocks, offset = np.zeros((count, _BLOCK_BYTES), np.uint8), 0
    blocks[np.unpackbits(bits, count=count).view(bool)] = stored.reshape(-1, _BLOCK_BYTES)
    for array in arrays.values():
        array[...] = np.frombuffer(blocks, array.dtype, array.size, offset).reshape(array.shape)
        offset += array.nbytes
    notes: dict[str, Any] = header["notes"]
    return notes
