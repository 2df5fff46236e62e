"""Pickling work for another process, and its answers. cloudpickle is imported late, as a plain fork needs none."""

import importlib
import io
import pickle
from collections.abc import Callable, Sequence
from functools import cached_property
from types import FunctionType, ModuleType
from typing import Any

from choreproof.core.errors import InputError
from choreproof.core.scheduler.own_modules import is_importable, own_modules

INHERITED: list[object] = []  # in a worker, its own copies of the objects that a `Packer` was told it has


def parcel(function: object, title: str, *, comparable: bool = False) -> bytes:
    """The function with the user's own modules by value, so that another machine runs this very code."""
    try:
        return Packer(comparable=comparable).pack(function)
    except Exception as error:
        raise InputError(f"cannot pickle {title}, as a cluster or a record needs: {error}") from None


class Packer:
    """Sends the user's own modules as they are in memory: a new import would miss whatever she has changed since.

    With `reimport`, only those go by value that a new interpreter could not import. With `comparable`, the same
    code gives the same bytes in every run. The objects in `inherited` are sent as their places in `INHERITED`.
    """

    def __init__(self, *, reimport: bool = False, comparable: bool = False, inherited: Sequence[object] = ()) -> None:
        self._comparable = comparable
        self._modules = {name: own for name, own in own_modules().items() if not (reimport and is_importable(own))}
        self._examined: set[str] = set()
        self._references: dict[int, tuple[Callable[..., object], tuple[Any, ...]]] = {
            id(part): (_inherited, (place,)) for place, part in enumerate(inherited)
        }
        self._omitted: set[int] = set()
        self._sent: dict[int, object] = {}

    def pack(self, value: object) -> bytes:
        return bytes(self._snapshot(value).getvalue())

    def pack_work(self, work: object) -> bytes:
        """The work, and then a table of the objects in it that an answer should name rather than copy."""
        snapshot = self._snapshot(work)
        self._sent = dict(snapshot.originals)
        snapshot.add(self._sent)
        return bytes(snapshot.getvalue())

    def unpack_answer(self, answer: bytes) -> Any:
        """Unpickling a copy of a class that was sent would overwrite the methods of the user's original."""
        sent = self._sent

        class Unpickler(pickle.Unpickler):
            def find_class(self, module: str, name: str) -> Any:
                return (
                    sent.__getitem__ if (module, name) == (__name__, "_original") else super().find_class(module, name)
                )

        return Unpickler(io.BytesIO(answer)).load()

    def _snapshot(self, value: object) -> Any:
        from choreproof.core.scheduler.snapshots import Snapshot

        while True:
            snapshot = Snapshot(self._modules, self._references, self._omitted, comparable=self._comparable)
            try:
                snapshot.add(value)
                return snapshot
            except Exception:
                if not (unexamined := snapshot.empty_modules.keys() - self._examined):
                    raise
                self._examined |= unexamined
                for name in unexamined:
                    self._set_aside_unpicklable(self._modules[name])

    def _set_aside_unpicklable(self, module: ModuleType) -> None:
        """A global such as an open file is taken from the worker's own import of the module, or else left out."""
        from choreproof.core.scheduler.snapshots import Snapshot

        can_import = is_importable(module)
        for name, value in list(vars(module).items()):
            is_code = isinstance(value, FunctionType | type)
            if name.startswith("__") or isinstance(value, ModuleType) or (can_import and is_code):
                continue
            try:
                Snapshot(self._modules, self._references, self._omitted, follow_lookups=False).add(value)
            except Exception:
                if can_import:
                    self._references[id(value)] = _global, (module.__name__, name)
                else:
                    self._omitted.add(id(value))


class Unpacked:
    """The worker's side of `Packer.pack_work`."""

    def __init__(self, packed: bytes) -> None:
        unpickler = pickle.Unpickler(io.BytesIO(packed))
        self.work = unpickler.load()
        self._originals: dict[int, object] = unpickler.load()
        self._keys = {id(part): key for key, part in self._originals.items()}

    def pack_answer(self, answer: object) -> bytes:
        import cloudpickle

        keys = self._keys

        class Pickler(cloudpickle.Pickler):  # type: ignore[misc]
            def reducer_override(self, part: Any) -> Any:
                return (_original, (keys[id(part)],)) if id(part) in keys else super().reducer_override(part)

        Pickler(file := io.BytesIO()).dump(answer)
        return file.getvalue()


class PickledWork:
    """Work and cases that pass through a Dask worker as bytes, and are unpickled only in its child process."""

    def __init__(self, packed: bytes) -> None:
        self._packed = packed

    @cached_property
    def _work(self) -> Any:
        return pickle.loads(self._packed)

    def __call__(self, case: bytes) -> Any:
        return self._work(pickle.loads(case))


def _original(key: int) -> None:
    """A placeholder in an answer, which `Packer.unpack_answer` replaces with the object that was sent."""


def _inherited(place: int) -> object:
    return INHERITED[place]


def _global(module: str, name: str) -> Any:
    return getattr(importlib.import_module(module), name)
