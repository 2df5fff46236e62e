"""Where an unknown cost may be hashed: only for a set or dict whose other keys the engine gets to check."""

from types import FrameType
from typing import Any

from choreproof.smt.code.values.places import instruction_of, is_library, module_of

# The rewritten code checks the operands of these instructions, or what they build.
_CHECKED_INSTRUCTIONS = {
    *("CONTAINS_OP", "BINARY_SUBSCR", "STORE_SUBSCR", "DELETE_SUBSCR", "BINARY_OP", "COMPARE_OP"),
    *("BUILD_SET", "BUILD_MAP", "BUILD_CONST_KEY_MAP", "SET_ADD", "SET_UPDATE", "MAP_ADD", "DICT_UPDATE"),
}
_STAND_INS = "choreproof.smt.code.stand_ins."
# These check the keys themselves, or copy keys that were checked.
_CHECKING = (f"{_STAND_INS}keys.", f"{_STAND_INS}sets.", f"{_STAND_INS}set_rivals.", "copy.")
# These hash on behalf of their caller.
_PASSING_ON = (f"{_STAND_INS}built_ins._hash", f"{_STAND_INS}registry.", "collections.Counter.", "functools._")


def keys_are_checked(hashing: FrameType) -> bool:
    frame: Any = hashing
    while frame:
        module = module_of(frame)
        name = f"{module}.{frame.f_code.co_qualname}"
        if frame.f_code.co_name != "__hash__" and not name.startswith(_PASSING_ON):
            return name.startswith(_CHECKING) if is_library(module) else instruction_of(frame) in _CHECKED_INSTRUCTIONS
        frame = frame.f_back
    return False
