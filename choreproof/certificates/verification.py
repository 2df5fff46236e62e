"""`verify`."""

from dataclasses import dataclass
from typing import Any

from choreproof.certificates import checker
from choreproof.core.errors import InputError
from choreproof.core.file_paths import PathLike
from choreproof.core.results import SCHEMA


@dataclass(frozen=True, repr=False)
class Verification:
    """What `verify` found. It is true exactly if the certificate holds, and prints as the command does.

    Attributes:
        statement: What the certificate proves, in words. None if it does not hold.
        trusted: The published results that the proof uses and that were not checked.
        reason: Why the certificate does not hold. None if it does.

    Example:
        >>> from choreproof import Verification
        >>> bool(Verification(None, (), "near line 12: the sum is no contradiction"))
        False
    """

    statement: str | None
    trusted: tuple[str, ...]
    reason: str | None

    def __bool__(self) -> bool:
        return self.statement is not None

    def to_json(self) -> dict[str, Any]:
        """What `verify --json` prints.

        Returns:
            The attributes, and `verified`, which says whether the certificate holds.

        Example:
            >>> from choreproof import Verification
            >>> Verification(None, (), "a case is missing").to_json()
            {'schema': 1, 'verified': False, 'statement': None, 'trusted': [], 'reason': 'a case is missing'}
        """
        found = {"statement": self.statement, "trusted": list(self.trusted), "reason": self.reason}
        return {"schema": SCHEMA, "verified": bool(self), **found}

    def __repr__(self) -> str:
        return f"rejected: {self.reason}" if self.statement is None else checker.report(self.statement, self.trusted)


def verify(certificate: PathLike) -> Verification:
    """Check a certificate that `exists` wrote, in exact arithmetic and with no solver.

    Args:
        certificate: The file, which may be gzipped.

    Returns:
        The statement that it proves and what was taken on trust, or why it does not hold.

    Raises:
        InputError: The file cannot be read, is no certificate, or is too large.

    Example:
        >>> from choreproof import exists, verify
        >>> report = exists("efx", costs="additive", n=2, m=3, certificate="efx.cert")
        >>> checked = verify("efx.cert")
        >>> bool(checked), checked.trusted
        (True, ())
    """
    try:
        with open(certificate, "rb") as file:
            statement, trusted = checker.check(file)
    except checker.Invalid as error:
        return Verification(None, (), str(error))
    except (checker.Unreadable, OSError, MemoryError) as error:
        cause = getattr(error, "strerror", None) or str(error) or "out of memory"
        raise InputError(f"cannot check {certificate}: {cause}") from None
    return Verification(checker.in_words(statement), tuple(trusted), None)
