"""A random label, such as a UUID, may be made and printed, and must decide nothing."""

import os
import random
import secrets
import uuid
from typing import Any

from choreproof.smt.code.stand_ins.registry import replaces
from choreproof.smt.code.values import refusals
from choreproof.smt.code.values.opaque import Opaque, opaque_here
from choreproof.smt.code.values.paths import Operation, current
from choreproof.smt.code.values.places import caller

PROCESS_ID = Operation("the process's id", "it changes from run to run, so only print it")


class _Label(Opaque):
    __slots__ = ()

    def __getattr__(self, name: str) -> Any:
        return Opaque(self._operation, self._origin) if name in ("hex", "int", "urn") else super().__getattr__(name)


@replaces(uuid, "uuid4")
def _new_uuid(function: Any) -> Opaque:
    current.path.unread.add(place := caller()[0])
    return _Label(refusals.RANDOM, place)


@replaces(os, "urandom")
@replaces(secrets, "token_bytes", "token_hex", "token_urlsafe")
def _token(function: Any, *arguments: int, **keywords: int) -> Opaque:
    function(*arguments, **keywords)  # it may raise
    current.path.unread.add(caller()[0])
    return opaque_here(refusals.RANDOM)


@replaces(random, "random", "randint", "randrange", "getrandbits")
def _draw(function: Any, *arguments: int) -> Any:
    """Code that seeds a generator gets real draws. The run on plain numbers checks that each follows its seed."""
    return function(*arguments) if current.path.is_seeded else _token(function, *arguments)


@replaces(os, "getpid")
def _process_id(function: Any) -> Opaque:
    current.path.unread.add(caller()[0])
    return opaque_here(PROCESS_ID, finite=True)
