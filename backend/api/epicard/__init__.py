"""Cardiac recordings, and what Epicard's commands find in them, as NumPy arrays.

    recording = epicard.open("paced.h5", layout="plaque.csv")
    marks = recording.map(beat=5)
    marks["time_s"]

A table is a dict of arrays with the command's columns. An unknown number is NaN. Further keywords
are the command's options, with _ for -. What the command warns of comes as an epicard.Notice.
"""

import ctypes
import itertools
import math
import os
import warnings
import weakref
from collections.abc import Iterable, Mapping
from typing import Any, Optional, Union

import numpy as np
from numpy.typing import NDArray

from ._library import library as _library

__all__ = ["Error", "Notice", "Recording", "Table", "open"]
__version__: str = _library.epicard_version().decode()

Table = dict[str, NDArray[Any]]
_Path = Union[str, bytes, os.PathLike[str], os.PathLike[bytes]]
_Value = Union[None, bool, float, _Path, Iterable[str]]


class Error(Exception):
    """A failure, with the message that the command would give."""


class Notice(UserWarning):
    """What the command would have written to standard error."""


def _failure() -> Error:
    return Error(_library.epicard_error().decode())


def _encode(value: object) -> bytes:
    if isinstance(value, (str, bytes, os.PathLike)):
        text = os.fsencode(value)
    elif isinstance(value, Iterable):
        text = b",".join(_encode(each) for each in value)
    else:
        text = str(value).encode()
    if b"\0" in text:
        raise Error(f"{value!r} holds a null character")
    return text


def _options(given: Mapping[str, _Value]) -> "ctypes.Array[ctypes.c_char_p]":
    words: list[Optional[bytes]] = []
    for name, value in given.items():
        flag = isinstance(value, (bool, np.bool_))
        if value is not None and (not flag or value):
            name = {"from_s": "from", "to_s": "to"}.get(name, name).replace("_", "-")
            words += [_encode(name), b"" if flag else _encode(value)]
    return (ctypes.c_char_p * (len(words) + 1))(*words)


def _column(table: int, name: bytes, n_rows: int) -> NDArray[Any]:
    if texts := _library.epicard_table_texts(table, name):
        return np.array([text.decode() for text in texts[:n_rows]], dtype=str)
    cells = (_library.epicard_table_integers(table, name)
             or _library.epicard_table_numbers(table, name))
    return np.ctypeslib.as_array(cells, (n_rows,)).copy()


def _listed(function: Any, table: int) -> list[bytes]:
    return list(itertools.takewhile(bool, (function(table, i) for i in itertools.count())))


def _take(table: Optional[int]) -> Table:
    if not table:
        raise _failure()
    try:
        for message in _listed(_library.epicard_table_message, table):
            warnings.warn(message.decode(), Notice, stacklevel=4)
        n_rows = _library.epicard_table_n_rows(table)
        return {name.decode(): _column(table, name, n_rows)
                for name in _listed(_library.epicard_table_column, table)}
    finally:
        _library.epicard_table_free(table)


def _from_here(value: Optional[_Path]) -> Optional[_Path]:
    """A file's whole path, which holds in another process too; or else the name as it is."""
    if value is not None and os.path.exists(value):
        return os.path.join(os.getcwd(), os.fsdecode(value))
    return value


class Recording:
    """An open recording; see open(). Threads may share it. It is pickled as its path and options,
    and its files are closed when the last reference to it goes."""

    def __init__(self, path: _Path, options: Mapping[str, Any]) -> None:
        self._handle: int = _library.epicard_open(_encode(path), _options(options))
        if not self._handle:
            raise _failure()
        # At exit, a daemon thread may still be reading.
        weakref.finalize(self, _library.epicard_close, self._handle).atexit = False
        self._options = {name: _from_here(value) if name in ("layout", "profile") else value
                         for name, value in options.items()}
        self.path: str = os.path.join(os.getcwd(), os.fsdecode(path))
        self.rate_hz: float = _library.epicard_rate_hz(self._handle)
        self.n_samples: int = _library.epicard_n_samples(self._handle)
        described = _take(_library.epicard_channels(self._handle))
        self.channels: list[str] = described["name"].tolist()
        self.units: list[str] = described["unit"].tolist()
        self.kinds: list[str] = described["kind"].tolist()

    def __reduce__(self) -> tuple[type["Recording"], tuple[str, dict[str, Any]]]:
        return type(self), (self.path, self._options)

    def __repr__(self) -> str:
        return (f"<epicard.Recording {self.path!r}: {len(self.channels)} channels, "
                f"{self.duration_s:g} s at {self.rate_hz:g} Hz>")

    @property
    def duration_s(self) -> float:
        return self.n_samples / self.rate_hz

    def _number(self, channel: Union[str, int]) -> int:
        if not isinstance(channel, str):
            if 0 <= channel < len(self.channels):
                return channel
        elif channel in self.channels:
            return self.channels.index(channel)
        elif channel.lower() in (lower := [name.lower() for name in self.channels]):
            return lower.index(channel.lower())
        raise Error(f"{self.path}: there is no channel {channel}")

    def _sample(self, time_s: float) -> int:
        """The first sample at or after a time, as `epicard convert` counts it."""
        return math.ceil(min(time_s * self.rate_hz - 1e-3, self.n_samples))

    def read(self, from_s: Optional[float] = None, to_s: Optional[float] = None,
             channels: Union[None, str, Iterable[Union[str, int]]] = None) -> NDArray[np.float64]:
        """The samples from from_s up to to_s, as [sample, channel]: unfiltered, in mV or else in
        the channel's unit, and NaN in gaps. Channels are names, or numbers from 0."""
        from_s, to_s = from_s or 0, math.inf if to_s is None else to_s
        if not 0 <= from_s <= to_s:
            raise Error("from_s must be 0 or more, and not after to_s")
        if from_s > self.duration_s:
            raise Error(f"{self.path}: from_s {from_s:g} is past its end, at {self.duration_s:g} s")
        if channels is None:
            channels = range(len(self.channels))
        chosen = [channels] if isinstance(channels, str) else channels
        numbers = np.array([self._number(channel) for channel in chosen], dtype=np.uintp)
        first = self._sample(from_s)
        values = np.empty((self._sample(to_s) - first, len(numbers)))
        status = _library.epicard_read(self._handle, first, len(values), numbers.ctypes.data,
                                       len(numbers), values.ctypes.data)
        if status < 0:
            raise _failure()
        if status > 0:
            warnings.warn(str(_failure()), Notice, stacklevel=2)
        return values

    def _ask(self, function: Any, **options: _Value) -> Table:
        return _take(function(self._handle, _options(options)))

    def beats(self, **options: _Value) -> Table:
        """As `epicard beats`: a row for each beat."""
        return self._ask(_library.epicard_beats, **options)

    def rhythm(self, **options: _Value) -> Table:
        """As `epicard rhythm`: a row for each second."""
        return self._ask(_library.epicard_rhythm, **options)

    def intervals(self, **options: _Value) -> Table:
        """As `epicard intervals`: a row for each beat."""
        return self._ask(_library.epicard_intervals, **options)

    def map(self, beat: Optional[int] = None, from_s: Optional[float] = None,
            to_s: Optional[float] = None, **options: _Value) -> Table:
        """As `epicard map`: each channel's mark in one beat, counted from 1, or in one window."""
        return self._ask(_library.epicard_map, beat=beat, from_s=from_s, to_s=to_s, **options)

    def activations(self, from_s: Optional[float] = None, to_s: Optional[float] = None,
                    **options: _Value) -> Table:
        """As `epicard activations`: every activation of every electrogram."""
        return self._ask(_library.epicard_activations, from_s=from_s, to_s=to_s, **options)


def open(path: _Path, layout: Optional[_Path] = None, *, rate: Optional[float] = None,
         unit: Optional[str] = None, kind: Optional[str] = None, profile: Optional[_Path] = None,
         species: Optional[str] = None, transpose: bool = False,
         annotator: Optional[str] = None) -> Recording:
    """Open any file that Epicard reads, with the commands' options of the same names."""
    return Recording(path, {"layout": layout, "rate": rate, "unit": unit, "kind": kind,
                            "profile": profile, "species": species, "transpose": transpose,
                            "annotator": annotator})
