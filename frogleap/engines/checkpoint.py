"""A run's state as bytes: a checksum, a line of JSON, then the arrays end to end. Never a pickle.

Format 2, a plan's, is any tree of JSON values, arrays and bytes. Format 1, a blind algorithm's, has a fixed layout.
Its arrays have room for the largest population of a run, and are mostly zero. So their bytes are cut into blocks,
and stored as a bit for each block, followed by the blocks that hold anything.
"""

import json
import math
import zlib
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.lib.format import dtype_to_descr

from frogleap.errors import CheckpointError

FORMAT, TREE_FORMAT = 1, 2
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
    return _sealed(header, [np.packbits(used).data, blocks[used].data])


def restore(checkpoint: bytes, identity: dict[str, Any], state: Any) -> dict[str, Any]:
    """Overwrites the arrays of a new state of the same run, and returns the notes."""
    (header, offset), arrays = _opened(checkpoint := bytes(checkpoint), FORMAT), dict(arrays_in(state))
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


def pack(tree: Any) -> bytes:
    """Tuples come back as lists, and keys as text."""
    parts: list[bytes] = []

    def reference(item: Any) -> Any:
        if isinstance(item, np.generic):
            return item.item()
        if isinstance(item, bytes):
            parts.append(item)
            return {"<bytes>": len(item)}
        if not isinstance(item, np.ndarray) or item.dtype.hasobject:
            raise TypeError(f"A checkpoint cannot hold a {type(item).__name__}")
        parts.append(item.tobytes())
        return {"<array>": [dtype_to_descr(item.dtype), item.shape]}

    return _sealed(json.dumps({"format": TREE_FORMAT, "tree": tree}, default=reference), parts)


def unpack(checkpoint: bytes) -> Any:
    header, offset = _opened(checkpoint := bytes(checkpoint), TREE_FORMAT)

    def filled(item: Any) -> Any:
        nonlocal offset
        if isinstance(item, list):
            return list(map(filled, item))
        if not isinstance(item, dict):
            return item
        if "<bytes>" in item:
            offset += item["<bytes>"]
            return checkpoint[offset - item["<bytes>"] : offset]
        if "<array>" in item:
            kind, shape = item["<array>"]
            dtype = np.dtype(kind if isinstance(kind, str) else list(map(tuple, kind)))
            array = np.frombuffer(checkpoint, dtype, math.prod(shape), offset).reshape(shape).copy()
            offset += array.nbytes
            return array
        return {key: filled(value) for key, value in item.items()}

    return filled(header["tree"])


def _sealed(header: str, parts: list[Any]) -> bytes:
    body = b"".join([header.encode(), b"\n", *parts])
    return zlib.crc32(body).to_bytes(4, "little") + body


def _opened(checkpoint: bytes, expected: int) -> tuple[dict[str, Any], int]:
    """The header, and where the arrays begin."""
    if len(checkpoint) <= 4 or zlib.crc32(memoryview(checkpoint)[4:]) != int.from_bytes(checkpoint[:4], "little"):
        raise CheckpointError("The checkpoint is damaged")
    offset = checkpoint.index(b"\n", 4) + 1
    header = json.loads(checkpoint[4:offset])
    if header["format"] != expected:
        raise CheckpointError(f"The checkpoint has format {header['format']}; this run reads format {expected}")
    return header, offset
