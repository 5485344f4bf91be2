"""Compress the vectors of an LP, which repeat from hour to hour."""

from collections.abc import Iterable

import numpy as np
import pyarrow as pa
import scipy.sparse as sp

from planner.execution.tasks import Arrays

_CSR = ("data", "indices", "indptr")


def pack(vectors: Arrays) -> Arrays:
    """Each vector as bytes, with its type and length beside it."""
    packed = {}
    for name, vector in vectors.items():
        # Indices climb steadily, but their steps repeat.
        steps = np.diff(vector, prepend=vector.dtype.type(0)) if vector.dtype.kind == "i" else vector
        packed[name] = np.frombuffer(pa.compress(steps.tobytes(), "zstd", asbytes=True), np.uint8)
        packed[f"{name}.layout"] = np.array([vector.dtype.str, str(vector.nbytes)])
    return packed


def unpack(packed: Arrays, name: str) -> np.ndarray:
    dtype, size = map(str, packed[f"{name}.layout"])
    steps = np.frombuffer(pa.decompress(packed[name].tobytes(), int(size), "zstd"), dtype)
    return np.cumsum(steps, dtype=dtype) if steps.dtype.kind == "i" else steps.copy()


def matrix_arrays(name: str, matrix: sp.csr_array) -> Arrays:
    return {f"{name}.{part}": getattr(matrix, part) for part in _CSR}


def matrix_from(packed: Arrays, name: str, columns: int) -> sp.csr_array:
    data, indices, indptr = (unpack(packed, f"{name}.{part}") for part in _CSR)
    return sp.csr_array((data, indices, indptr), shape=(len(indptr) - 1, columns))


def bundle(parts: Iterable[Arrays]) -> Arrays:
    """Several sets of arrays as one task's result."""
    return {f"{index}/{name}": array for index, part in enumerate(parts) for name, array in part.items()}


def split(bundled: Arrays, count: int) -> list[Arrays]:
    """Undo `bundle`, and leave out what was added since."""
    return [
        {name.removeprefix(prefix): array for name, array in bundled.items() if name.startswith(prefix)}
        for prefix in (f"{index}/" for index in range(count))
    ]
