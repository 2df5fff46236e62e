"""Parsing terms. They are SMT-LIB, except that a variable's letter gives its sort."""

import re
from functools import cache

TOKEN = re.compile(r"[^\s()]+")
SORT_OF = dict.fromkeys("hi", "Agent") | dict.fromkeys("jk", "Bundle") | dict.fromkeys("defg", "Item")

Tree = str | tuple["Tree", ...]


@cache
def parse(text: str) -> Tree:
    """Anything but exactly one term is refused, since it would change the formula that it is pasted into."""
    stack: list[list[Tree]] = [[]]
    for token in re.findall(rf"[()]|{TOKEN.pattern}", text):
        if token == "(":
            stack.append([])
        elif token != ")":
            stack[-1].append(token)
        elif len(stack) == 1:
            raise ValueError(f"not one term: {text}")
        else:
            finished = tuple(stack.pop())
            stack[-1].append(finished)
    if len(stack) != 1 or len(stack[0]) != 1:
        raise ValueError(f"not one term: {text}")
    return stack[0][0]


def substituted(text: str, values: dict[str, str]) -> str:
    return TOKEN.sub(lambda token: values.get(token[0], token[0]), text)
