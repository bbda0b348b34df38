"""libepicard, as epicard.h declares it. ctypes lets go of the interpreter's lock in each call."""

import ctypes
from ctypes import POINTER, c_char_p, c_double, c_int, c_int64, c_size_t, c_void_p
from pathlib import Path
from typing import Any

SONAME = "libepicard.so.1"
_OPTIONS = POINTER(c_char_p)
# The type of the result, and then those of the arguments.
_FUNCTIONS: dict[str, list[Any]] = {
    "version": [c_char_p],
    "error": [c_char_p],
    "open": [c_void_p, c_char_p, _OPTIONS],
    "close": [None, c_void_p],
    "rate_hz": [c_double, c_void_p],
    "n_samples": [c_int64, c_void_p],
    "channels": [c_void_p, c_void_p],
    "read": [c_int, c_void_p, c_int64, c_size_t, c_void_p, c_size_t, c_void_p],
    **{name: [c_void_p, c_void_p, _OPTIONS]
       for name in ("beats", "rhythm", "intervals", "map", "activations")},
    "table_free": [None, c_void_p],
    "table_n_rows": [c_size_t, c_void_p],
    "table_column": [c_char_p, c_void_p, c_size_t],
    "table_numbers": [POINTER(c_double), c_void_p, c_char_p],
    "table_integers": [POINTER(c_int64), c_void_p, c_char_p],
    "table_texts": [POINTER(c_char_p), c_void_p, c_char_p],
    "table_message": [c_char_p, c_void_p, c_size_t],
}


def _load() -> ctypes.CDLL:
    built = Path(__file__).resolve().parent.parent / SONAME
    try:
        loaded = ctypes.CDLL(str(built) if built.exists() else SONAME)
    except OSError as error:
        raise ImportError(f"{error}: install Epicard, or name the folder of {SONAME} in "
                          "LD_LIBRARY_PATH") from error
    for name, types in _FUNCTIONS.items():
        function = getattr(loaded, f"epicard_{name}")
        function.restype, function.argtypes = types[0], types[1:]
    return loaded


library = _load()
