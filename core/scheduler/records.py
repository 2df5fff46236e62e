"""Saved progress: which cases were searched without a finding. Findings are never stored; they are found again."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from choreproof.core.errors import InputError
from choreproof.core.scheduler.fingerprints import digest, file_digest, own_fingerprint

FORMAT_VERSION = 1
_APPLICATION_ID = int.from_bytes(b"chpr")

_SCHEMA = f"""
BEGIN IMMEDIATE;
CREATE TABLE IF NOT EXISTS finished (search TEXT, "case" TEXT, assumption TEXT, PRIMARY KEY (search, "case"));
CREATE TABLE IF NOT EXISTS sources (search TEXT, path TEXT, digest TEXT, PRIMARY KEY (search, path, digest));
PRAGMA application_id = {_APPLICATION_ID};
PRAGMA user_version = {FORMAT_VERSION};
COMMIT;
"""


class Searched(NamedTuple):
    """A worker's answer for one case."""

    finding: Any
    assumption: str | None
    sources: dict[str, str]  # digests of the files that it has imported or read since its last answer


class Record:
    """The progress of one search. It is an `OutcomeStore`."""

    def __init__(self, database: sqlite3.Connection, identity: str) -> None:
        self._database = database
        self.recalled = False
        self._search = digest(f"{own_fingerprint()} {identity}")
        with database:
            sources = database.execute("SELECT path, digest FROM sources WHERE search = ?", [self._search]).fetchall()
            if any(file_digest(path) != saved for path, saved in sources):
                database.execute("DELETE FROM finished WHERE search = ?", [self._search])
                database.execute("DELETE FROM sources WHERE search = ?", [self._search])

    def recall(self, case: Any) -> Searched | None:
        query = 'SELECT assumption FROM finished WHERE search = ? AND "case" = ?'
        if (row := self._database.execute(query, self._key(case)).fetchone()) is None:
            return None
        self.recalled = True
        return Searched(None, row[0], {})

    def store(self, case: Any, outcome: Any) -> None:
        if isinstance(outcome, Searched):
            with self._database as database:
                rows = [(self._search, *source) for source in outcome.sources.items()]
                database.executemany("INSERT OR IGNORE INTO sources VALUES (?, ?, ?)", rows)
                if outcome.finding is None:
                    database.execute(
                        "INSERT OR IGNORE INTO finished VALUES (?, ?, ?)", (*self._key(case), outcome.assumption)
                    )

    def _key(self, case: Any) -> tuple[str, str]:
        return self._search, digest(repr(case))[:32]


@contextmanager
def open_record(path: Path, identity: str) -> Iterator[Record]:
    try:
        with closing(sqlite3.connect(path, timeout=10)) as database:
            owner, version, tables = (
                database.execute(query).fetchone()[0]
                for query in ("PRAGMA application_id", "PRAGMA user_version", "SELECT count(*) FROM sqlite_master")
            )
            # SQLite takes a file of a single byte for an empty database.
            if owner != _APPLICATION_ID and (tables or path.stat().st_size == 1):
                raise InputError(f"cannot resume from {path}: it is not a record of choreproof's")
            if version > FORMAT_VERSION:
                raise InputError(f"cannot resume from {path}: its format, {version}, is from a later choreproof")
            database.executescript(f"PRAGMA journal_mode = WAL; PRAGMA synchronous = NORMAL; {_SCHEMA}")
            yield Record(database, identity)
    except sqlite3.Error as error:
        raise InputError(f"cannot resume from {path}: {error}") from None
