"""Giving up a check that has stopped making progress, as when the code loops on a cost that sampling never met."""

import time
from dataclasses import dataclass, field, fields, replace

from choreproof.core.scheduler.run import Run


@dataclass(frozen=True)
class _Impatient(Run):
    silence: float = 0
    latest_news: list[float] = field(default_factory=list)

    def reason_to_stop(self) -> str | None:
        is_stalled = time.monotonic() > self.latest_news[0] + self.silence and not self.cluster
        return super().reason_to_stop() or (f"a check made no progress for {self.silence:g} s" if is_stalled else None)


def impatient(run: Run, silence: float) -> Run:
    """The clock starts now."""
    latest_news = [time.monotonic()]

    def progress(label: str, done: int, total: int | None) -> None:
        latest_news[0] = time.monotonic()
        run.watcher.progress(label, done, total)

    settings = {each.name: getattr(run, each.name) for each in fields(Run)}
    settings["watcher"] = replace(run.watcher, progress=progress)
    return _Impatient(**settings, silence=silence, latest_news=latest_news)
