"""A line of Python that reproduces a counterexample when it is pasted."""

import ast
import linecache
import math
import sys
from collections.abc import Iterator
from fractions import Fraction
from functools import partial
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

from choreproof.core.results import Counterexample
from choreproof.core.scheduler.own_modules import own_modules
from choreproof.core.targets import Target
from choreproof.core.user_code import Function, name_of

_LONGEST_VALUE = 200


def how_to_reproduce(target: Target, claim: str | Function, example: Counterexample) -> str:
    script = _Script()
    arguments = [script.function(target.source, "target"), script.function(claim, "claim")]
    arguments.append(repr(example.to_json()["costs"]))
    arguments += [f"choices={example.choices}"] if example.choices else []
    arguments += [f"epsilon='{target.epsilon}'"] if target.epsilon else []
    arguments += ["goods=True"] if example.goods else []
    arguments += [f"weights='{','.join(map(str, target.weights))}'"] if target.weights else []
    arguments += ["partial=True"] if target.partial else []
    arguments += ["numbers='float'"] if example.floats else []
    line = "; ".join(["import choreproof", *script.statements, f"choreproof.replay({', '.join(arguments)}).require()"])
    where = f", where {' and '.join(script.assumed)} {'is' if len(script.assumed) == 1 else 'are'} defined"
    return f"To reproduce{where if script.assumed else ''}:\n  {line}"


class _Unwritable(Exception):
    pass


class _Script:
    """Writes values as Python, and collects the imports and assignments that this needs."""

    def __init__(self) -> None:
        self.statements: dict[str, None] = {}
        self.assumed: dict[str, None] = {}  # names that whoever pastes it must have
        self._bound: dict[str, object] = {}

    def function(self, source: object, role: str) -> str:
        before = dict(self.statements), dict(self.assumed), dict(self._bound)
        try:
            return repr(source) if isinstance(source, str) else self._expression(source)
        except (_Unwritable, RecursionError, IndexError, ValueError):
            self.statements, self.assumed, self._bound = before
            name = name_of(source, role)
            name = role if name in self._bound else name
            self.assumed[name], self._bound[name] = None, source
            return name

    def _expression(self, value: Any) -> str:
        if isinstance(value, partial):
            parts = [*map(self._expression, (value.func, *value.args))]
            parts += [f"{key}={self._expression(part)}" for key, part in value.keywords.items()]
            return f"{self._import(partial)}({', '.join(parts)})"
        if isinstance(value, FunctionType) and value.__name__ == "<lambda>":
            return self._lambda(value)
        if callable(value):
            return self._import(value)
        if type(value) is Fraction:
            self._import(Fraction)
        elif type(value) is float and not math.isfinite(value):
            return f"float('{value}')"
        elif type(value) in (list, tuple):
            parts = [*map(self._expression, value)]
            text = f"[{', '.join(parts)}]" if type(value) is list else f"({', '.join(parts)}{',' * (len(parts) == 1)})"
            return _short(text)
        elif type(value) is dict:
            pairs = (f"{self._expression(key)}: {self._expression(part)}" for key, part in value.items())
            return _short(f"{{{', '.join(pairs)}}}")
        elif value is not None and type(value) not in (bool, int, float, str):
            raise _Unwritable
        return _short(repr(value))

    def _import(self, value: Any) -> str:
        name, home = name_of(value, ""), getattr(value, "__module__", None) or ""
        if getattr(sys.modules.get(home), name, None) is not value:
            raise _Unwritable
        if self._is_new(name, value) and home != "builtins":
            if home == "__main__":
                self.assumed[name] = None
            else:
                self._find(sys.modules[home])
                self.statements[f"from {home} import {name}"] = None
        return name

    def _find(self, module: ModuleType) -> None:
        """pytest puts a test's folder on the path, and a plain `python` would not."""
        name, file = module.__name__, Path(getattr(module, "__file__", None) or "")
        if not all(part.isidentifier() for part in name.split(".")):
            raise _Unwritable
        if name in own_modules():
            root = file.absolute().parents[name.count(".") + (file.stem == "__init__")]
            if root != Path.cwd():
                shown = root.relative_to(Path.cwd()) if root.is_relative_to(Path.cwd()) else root
                self.statements[f"import sys; sys.path.insert(0, {shown.as_posix()!r})"] = None

    def _lambda(self, function: FunctionType) -> str:
        code = function.__code__
        node = _lambda_node(code)
        enclosed = {name: cell.cell_contents for name, cell in zip(code.co_freevars, function.__closure__ or ())}
        used = {part.id for part in ast.walk(node.body) if isinstance(part, ast.Name)} & {*_outside_names(code)}
        values = {name: function.__globals__[name] for name in sorted(used & function.__globals__.keys())} | enclosed
        for name, value in values.items():
            if isinstance(value, ModuleType):
                self._find(value)
                statement = f"import {value.__name__}" + ("" if value.__name__ == name else f" as {name}")
            elif (text := self._expression(value)) != name:
                statement = f"{name} = {text}"
            else:
                continue
            if self._is_new(name, value):
                self.statements[statement] = None
        given = function.__kwdefaults__ or {}
        node.args.defaults = [ast.Name(self._expression(value)) for value in function.__defaults__ or ()]
        node.args.kw_defaults = [
            ast.Name(self._expression(given[key.arg])) if key.arg in given else None for key in node.args.kwonlyargs
        ]
        return ast.unparse(node)

    def _is_new(self, name: str, value: object) -> bool:
        is_new = name not in self._bound
        if self._bound.setdefault(name, value) is not value:
            raise _Unwritable
        return is_new


def _short(text: str) -> str:
    if len(text) > _LONGEST_VALUE:
        raise _Unwritable
    return text


def _outside_names(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _outside_names(constant)


def _lambda_node(code: CodeType) -> ast.Lambda:
    """Of the lambdas that start on its line, the innermost whose body holds all its instructions."""
    try:
        tree = ast.parse("".join(linecache.getlines(code.co_filename)))
    except (SyntaxError, ValueError):
        raise _Unwritable from None
    ends = [(last, end) for first, last, start, end in code.co_positions() if end and (first, start) != (last, end)]

    def fits(node: ast.Lambda) -> bool:
        start, stop = (
            (node.body.lineno, node.body.col_offset),
            (node.body.end_lineno or 0, node.body.end_col_offset or 0),
        )
        return node.lineno == code.co_firstlineno and all(start < (line or 0, end) <= stop for line, end in ends)

    fitting = [node for node in ast.walk(tree) if isinstance(node, ast.Lambda) and ends and fits(node)]
    if not fitting:
        raise _Unwritable
    return fitting[-1]
