"""Handing a query to another solver: as a standard SMT-LIB file, or to cvc5 directly."""

import contextlib
import hashlib
import os
import uuid
from pathlib import Path

from choreproof.core.errors import InputError, Undecided
from choreproof.smt.smtlib import Query


def export(query: Query, satisfiable: bool, folder: Path) -> None:
    """Write `<name>.smt2`. If another query has that name already, a digest of the text is added to it."""
    text = _script(query, _word(satisfiable)).encode()
    path = folder / f"{query.name}.smt2"
    draft = folder / f".{uuid.uuid4().hex}.partial"
    try:
        draft.write_bytes(text)
        if not _create_once(path, draft, text):
            draft.replace(folder / f"{query.name}-{hashlib.sha256(text).hexdigest()[:16]}.smt2")
    except OSError as error:
        raise InputError(f"cannot export to {folder}: {error.strerror}") from None
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()


def _create_once(path: Path, draft: Path, text: bytes) -> bool:
    """Whether `path` now holds the text. A hard link is atomic and, unlike a rename, never replaces a file."""
    try:
        os.link(draft, path)
    except FileExistsError:
        return path.read_bytes() == text
    except OSError:  # a file system without links
        return False
    return True


def cross_check(query: Query, satisfiable: bool) -> None:
    """Raise `Undecided` unless cvc5 gives z3's answer."""
    ours, theirs = _word(satisfiable), _ask_cvc5(query)
    if theirs == _word(not satisfiable):
        raise Undecided(f"THE SOLVERS DISAGREE on {query.name}: z3 says {ours} and cvc5 says {theirs}; trust neither")
    if theirs != ours:
        raise Undecided(f"cvc5 answered {theirs} on {query.name}, so z3's {ours} is not confirmed")


def _ask_cvc5(query: Query) -> str:
    import cvc5

    terms = cvc5.TermManager()
    solver, symbols = cvc5.Solver(terms), cvc5.SymbolManager(terms)
    parser = cvc5.InputParser(solver, symbols)
    # cvc5 is not told the expected answer: it would abort on a disagreement.
    parser.setStringInput(cvc5.InputLanguage.SMT_LIB_2_6, _script(query, "unknown"), query.name)
    printed = []
    try:
        while not (command := parser.nextCommand()).isNull():
            printed.append(command.invoke(solver, symbols))
    except RuntimeError as error:
        printed = [f"with an error ({error})"]
    return " ".join("".join(printed).split())


def _script(query: Query, status: str) -> str:
    header = f"(set-info :smt-lib-version 2.6)\n(set-logic {query.logic})\n(set-info :status {status})"
    return f"{header}\n{query.body}\n(check-sat)\n"


def _word(satisfiable: bool) -> str:
    return "sat" if satisfiable else "unsat"
