"""Recognising a claim or precondition that is written with `assert` and returns nothing."""

import ast
import dis
import linecache
import warnings
from collections.abc import Iterator
from functools import lru_cache
from itertools import pairwise
from types import CodeType, FunctionType

_SCOPES = (ast.FunctionDef, ast.AsyncFunctionDef, ast.Lambda, ast.ClassDef)


@lru_cache(64)
def only_asserts(function: FunctionType) -> bool:
    """Such a function is content when it returns None. One that may also return True has forgotten to."""
    if (definition := _definition(function.__code__)) is None:
        return _compiles_like_assertions(function.__code__)
    nodes = list(_own_nodes(definition))
    returned = (node.value for node in nodes if isinstance(node, ast.Return) and node.value)
    return all(isinstance(value, ast.Constant) and value.value is None for value in returned) and any(
        (isinstance(node, ast.Assert) and __debug__) or (isinstance(node, ast.Name) and node.id == "AssertionError")
        for node in nodes
    )


def _definition(code: CodeType) -> ast.FunctionDef | None:
    try:
        with warnings.catch_warnings(action="ignore"):
            tree = ast.parse("".join(linecache.getlines(code.co_filename)))
    except (SyntaxError, ValueError):
        return None
    named = (node for node in ast.walk(tree) if isinstance(node, ast.FunctionDef) and node.name == code.co_name)
    return next((node for node in named if _first_line(node) == code.co_firstlineno), None)


def _first_line(node: ast.FunctionDef) -> int:
    return node.decorator_list[0].lineno if node.decorator_list else node.lineno


def _own_nodes(parent: ast.AST) -> Iterator[ast.AST]:
    for node in ast.iter_child_nodes(parent):
        if not isinstance(node, _SCOPES):
            yield node
            yield from _own_nodes(node)


def _compiles_like_assertions(code: CodeType) -> bool:
    """For a function without source. It is compared with examples that this Python compiles, so no opcode is named."""
    steps, returns_none, returns_value = _steps(code), _example("return None"), _example("return x")
    endings = (pair for pair in pairwise(steps) if pair[1][0] in (returns_none[-1][0], returns_value[-1][0]))
    size = 2 if returns_none[-1] == returns_value[-1] else 1  # some versions return a constant in one step
    marks = set(_example("assert x")) - set(_example("if not x: raise x"))
    asserts = "AssertionError" in code.co_names or not marks.isdisjoint(steps)
    return asserts and all(list(pair[-size:]) == returns_none[-size:] for pair in endings)


def _example(statement: str) -> list[tuple[str, str]]:
    return _steps(compile(f"def example(x):\n    {statement}", "<example>", "exec").co_consts[0])


def _steps(code: CodeType) -> list[tuple[str, str]]:
    return [(step.opname, "" if "JUMP" in step.opname else step.argrepr) for step in dis.get_instructions(code)]
