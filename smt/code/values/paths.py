"""One run of a target on symbolic costs, and the walk through all of them."""

from collections.abc import Callable, Sequence
from enum import Enum, auto
from random import Random
from typing import Any, NamedTuple, NoReturn

from choreproof.core.errors import Undecided
from choreproof.properties.linear import Inequality, Linear
from choreproof.smt.code.regions.disequalities import Nonzero, one_cell, rule_out
from choreproof.smt.code.regions.nonlinear import as_nonlinear
from choreproof.smt.code.regions.polyhedra import Region, Shape
from choreproof.smt.code.regions.polynomials import Form
from choreproof.smt.code.regions.zero_patterns import PatternSet, Ways
from choreproof.smt.code.values.places import Place, caller


class NotFollowed(BaseException):
    """Ends a run that cannot be followed. The path remembers too, in case the target swallows this."""


class Formatted(BaseException):
    """Ends the making of a text that would show a cost."""


class Note(Enum):
    """Something that a run did, which bears on what a proof of it covers."""

    FLOAT = auto()  # computed in floats, which were taken for real numbers
    ROUNDS = auto()  # and not just sums and differences of whole numbers
    TYPED = auto()  # asked for a cost's type, and was answered as for an int
    INTEGERS = auto()  # let numpy choose the type, which was taken to be int64
    NO_FRACTIONS = auto()  # raised on Fractions, and not on ints
    SET_ORDER = auto()  # went through a set in an order that was left open
    SORT_TIES = auto()  # relied on how this numpy sorts equal costs
    TEXT = auto()  # made a text from a cost


class Operation(NamedTuple):
    """Something that cannot be followed, and what to write instead."""

    name: str
    advice: str


class Obstacle(NamedTuple):
    operation: Operation
    place: Place

    def __str__(self) -> str:
        return f"symbolic costs cannot follow {self.operation.name} at {self.place.quoted}: {self.operation.advice}"


class Shard(NamedTuple):
    """A share of the paths. At each fork, the shards that have come so far are dealt among its branches."""

    number: int = 0
    out_of: int = 1


class Shortcut(NamedTuple):
    """A try at one order of a set in place of all. If it fails, the run starts again and does without."""

    number: int  # how many the run had tried before it
    owner: Any


class FailedShortcut(NamedTuple):
    """The forks up to its failure. Later runs take them too, since the failure is known only of these branches."""

    questions: list[tuple[int, int, object]]
    region: Any
    nonzero: Nonzero
    shard: Shard | None


class Path:
    """One run. It repeats the given decisions, then takes its first branch at each new fork, or with `luck` any."""

    __slots__ = (
        "_must_rewind",
        "_shortcut_count",
        "_start",
        "cache_keys",
        "changed_state",
        "closed_sorts",
        "decisions",
        "depends_on_order",
        "failed_shortcuts",
        "final_checks",
        "has_symbols",
        "hull",
        "is_of_this_run",
        "is_seeded",
        "key_numbers",
        "left_ties_open",
        "loop_count",
        "luck",
        "may_defer",
        "may_leave_ties_open",
        "near_tie",
        "nonzero",
        "notes",
        "obstacle",
        "one_order_serves",
        "order_count",
        "orders",
        "passed_loops",
        "questions",
        "region",
        "retraced",
        "shard",
        "shortcuts",
        "texts",
        "unread",
    )

    def __init__(
        self,
        region: Shape | PatternSet,
        decisions: Sequence[int] = (),
        shard: Shard | None = None,
        luck: Random | None = None,
        has_symbols: bool = True,
        may_leave_ties_open: bool = False,
        may_defer: bool = True,
    ) -> None:
        self.region: Any = region
        self.nonzero: Nonzero = ()  # the path is the part of the region in which none of these is 0
        self.hull: Any = region  # once the run has ended, a region that holds the path, while `region` lies inside it
        self.decisions = list(decisions)
        self.retraced = 0  # up to this many forks, it repeats a run that passed every check
        # The loops whose rounds had no side effects, by number, each with the forks up to its end; at first that run's.
        self.passed_loops: dict[int, int] = {}
        self.loop_count = 0
        self.shard, self.luck = shard, luck
        self.has_symbols = has_symbols  # binary costs have none, so a target may do anything with them
        self.questions: list[tuple[int, int, object]] = []  # branches, the step to this shard's next, what was asked
        self.obstacle: Obstacle | None = None
        self.notes: dict[Note, Place] = {}
        self.orders: dict[int, Any] = {}  # of sets, by their ids, as far as they have been chosen
        self.depends_on_order = False  # so that a run on plain numbers may end otherwise
        self.shortcuts: list[Shortcut] = []  # those under way
        self.failed_shortcuts: dict[int, FailedShortcut] = {}  # by number
        self.changed_state: Callable[[], list[Any]] = list  # what the run has done to the target's variables
        self.is_of_this_run: Callable[[Any], bool] = _never  # and so not held by the target's variables before it
        self._start, self._shortcut_count, self._must_rewind = (region, shard, len(decisions)), 0, False
        self.order_count = 1  # how many other choices there were
        self.one_order_serves = False  # for the function that is running
        self.cache_keys: dict[object, Any] = {}  # what each functools cache has been asked
        self.key_numbers: dict[int, Any] = {}  # in each key of a set or dict, by its id
        self.may_defer = may_defer  # a sort, or the choice between equal objects, until it is read
        # A sort may put equal costs in every order, and `==` may leave open which side is greater. The walk must then
        # be able to go back and decide them, where something fails.
        self.may_leave_ties_open, self.left_ties_open = may_leave_ties_open, False
        self.closed_sorts: set[Place] = set()  # where sorting a sorted list had to decide it first, and will again
        self.texts = 0  # how often a cost was about to be shown
        self.unread: set[Place] = set()  # where a time or a random number was replaced by one that cannot be read
        self.is_seeded = False  # the target has been seen to seed a generator
        self.final_checks: list[Callable[[], Obstacle | None]] = []  # of what cannot be seen while it happens
        self.near_tie = False  # on constant costs: rounding could have turned a comparison

    def retrace(self, last: "Path") -> None:
        """Skip the checks that the last run passed, as far as this one takes the same steps."""
        if not (last.obstacle or last.texts):
            self.retraced = len(self.decisions)
            self.passed_loops = {number: end for number, end in last.passed_loops.items() if end < self.retraced}

    @property
    def is_retracing(self) -> bool:
        return len(self.questions) < self.retraced

    def branch(self, count: int, question: object = None, *, leans: bool = False) -> int:
        """With `leans`, the first of two branches has more paths, and gets three shards in four."""
        first, step = 0, 1
        if self.shard and leans and self.shard.out_of >= 4:
            number, out_of = self.shard
            first, step = int(number % 4 == 3), count
            number, out_of = (number // 4, out_of // 4) if first else (number - number // 4, out_of - out_of // 4)
            self.shard = Shard(number, out_of) if out_of > 1 else None
        elif self.shard:
            number, out_of = self.shard
            first, step = number % count, out_of
            sharing = len(range(first, out_of, count))
            self.shard = Shard(number // count, sharing) if sharing > 1 else None
        depth = len(self.questions)
        self.questions.append((count, step, question))
        if depth == len(self.decisions):
            self.decisions.append(self.luck.randrange(count) if self.luck else first)
        return self.decisions[depth] % count

    def _branch_off(self, form: Form) -> bool:
        """Whether to take the second branch, where `form` is 0. It has far fewer paths, so one shard walks it."""
        shard, self.shard = self.shard, None
        is_taken = bool(self.branch(2, form))
        if shard and not is_taken:
            self.shard = shard
            if len(self.questions) % shard.out_of != shard.number:
                self.questions[-1] = 2, 2, form
        return is_taken

    def _is_above(self, form: Form) -> bool:
        if self.shard and isinstance(self.region, Region) and self.region.side(-form) is False:  # type: ignore[arg-type]
            return not self._branch_off(form)
        return not self.branch(2, form)

    def fork(self, form: Form) -> bool:
        """Decide `form > 0`."""
        if type(self.region) is PatternSet:
            return self._fork_patterns(form)
        if type(form) is not Linear:
            self._decide_signs()
            self.region = as_nonlinear(self.region)
        try:
            side: bool | None = self.region.side(form)
            if side is None and self.nonzero:
                return self._fork_hull(form)  # type: ignore[arg-type]
            if side is None:
                side = self._is_above(form)
                self.region = self.region.part(form, side)
        except Undecided:
            self.stop(TOO_HARD)
        return side

    def is_zero(self, form: Form) -> bool:
        region = self.region
        if not (self.may_leave_ties_open and type(form) is Linear and isinstance(region, Region)):
            return not (self.fork(form) or self.fork(-form))
        if form in self.nonzero or -form in self.nonzero:
            return False
        if region.side(form) is not None or region.side(-form) is not None:
            return not (self.fork(form) or self.fork(-form))
        tie = region.part(form, False).part(-form, False)
        if rule_out(self.nonzero, tie):
            return False
        if self._branch_off(form):
            self.region = tie
            return True
        self.nonzero += (form,)
        return False

    def _fork_hull(self, form: Linear) -> bool:
        below = self.region.part(form, False)
        if form in self.nonzero or -form in self.nonzero:
            below = below.where([Inequality(-form)])
            self.nonzero = tuple(other for other in self.nonzero if other is not form and other is not -form)
        side = below is None or rule_out(self.nonzero, below) or self._is_above(form)
        self.region = self.region.part(form, True) if side else below
        return side

    def _decide_signs(self) -> None:
        for form in self.nonzero:
            if not self.fork(form):
                self.fork(-form)
        self.nonzero = ()

    def narrow(self) -> None:
        """After the last run: make `region` convex costs that really take the path."""
        self.hull = self.region
        if self.nonzero:
            self.region = one_cell(self.nonzero, self.hull)

    def stop(self, operation: Operation, place: Place | None = None) -> NoReturn:
        self.obstacle = self.obstacle or Obstacle(operation, place or caller()[0])
        raise NotFollowed

    def answer(self, question: Any, ways: Ways, *, leans: bool = False) -> int:
        """On a set of patterns: decide which of the question's ways holds."""
        found = None
        while found is None:
            answers = self.region.kept.get(question) or self.region.answers(question, ways)
            found, self.region = answers[self.branch(len(answers), question, leans=leans) if len(answers) > 1 else 0]
        return int(found)

    def _fork_patterns(self, form: Form) -> bool:
        if not isinstance(form, Linear):
            self.stop(_NOT_LINEAR)
        side: bool | None = self.region.sides.get(form)
        if side is None:
            # Most algorithms have more to do when an entry is not 0.
            side = not self.answer(form, _above_zero_or_not, leans=len(form.support) == 1)
            self.region.sides[form] = side
        return side

    def take_shortcut(self, owner: Any) -> Shortcut | None:
        """None if an earlier run has found that it fails here."""
        number, self._shortcut_count = self._shortcut_count, self._shortcut_count + 1
        if failed := self.failed_shortcuts.get(number):
            self.questions += failed.questions[len(self.questions) :]
            self.region, self.nonzero, self.shard = failed.region, failed.nonzero, failed.shard
            return None
        self.shortcuts.append(Shortcut(number, owner))
        return self.shortcuts[-1]

    def end_shortcut(self, shortcut: Shortcut) -> None:
        self.shortcuts.remove(shortcut)

    def abandon_shortcut(self, shortcut: Shortcut) -> NoReturn:
        self._record_failure(shortcut)
        raise NotFollowed

    def _record_failure(self, shortcut: Shortcut) -> None:
        if not self._must_rewind:  # else the target has swallowed the first failure
            self._must_rewind = True
            earlier = {number: failed for number, failed in self.failed_shortcuts.items() if number < shortcut.number}
            failure = FailedShortcut(list(self.questions), self.region, self.nonzero, self.shard)
            self.failed_shortcuts = earlier | {shortcut.number: failure}

    def finish(self) -> None:
        for check in self.final_checks:
            self.obstacle = self.obstacle or check()

    def rewind(self) -> bool:
        """After a run: go back to the start if a shortcut failed, or was left before its end."""
        if self.shortcuts and not self.obstacle:
            self._record_failure(self.shortcuts[0])
        if not self._must_rewind:
            return False
        (region, shard, given), failed = self._start, self.failed_shortcuts
        decisions = self.decisions[: max(given, len(failed[max(failed)].questions))]
        Path.__init__(
            self, region, decisions, shard, self.luck, self.has_symbols, self.may_leave_ties_open, self.may_defer
        )
        self.failed_shortcuts = failed
        return True

    def note(self, note: Note) -> None:
        if note not in self.notes:
            self.notes[note] = caller()[0]

    def next_decisions(self) -> list[int]:
        """Those that lead to this shard's next path. There are none after its last."""
        for depth in reversed(range(len(self.questions))):
            count, step, _ = self.questions[depth]
            if self.decisions[depth] + step < count:
                return [*self.decisions[:depth], self.decisions[depth] + step]
        return []


TOO_HARD = Operation("a comparison that z3 could not decide", "try fewer items, or use fuzz on this target")
_NOT_LINEAR = Operation("a product or floor of costs whose pattern is open", "take the patterns one at a time")


def _never(value: Any) -> bool:
    return False


def _above_zero_or_not(form: Linear) -> list[list[Inequality]]:
    return [[Inequality(form)], [Inequality(-form, strict=False)]]


class _NoPath:
    """Between symbolic runs, a symbol can only have come from an earlier one."""

    def __getattr__(self, name: str) -> NoReturn:
        current.stale = current.stale or caller()[0]
        raise NotFollowed


class _Current:
    """A process follows one path at a time."""

    __slots__ = ("defers_attributes", "hashing", "hides_state", "keys_fork", "path", "stale", "unordered")

    def __init__(self) -> None:
        self.path: Any = NO_PATH
        self.stale: Place | None = None  # where a symbol was used outside its run
        self.hashing = False  # a cost has been hashed, so sets and dicts must be watched
        self.keys_fork = False  # a check of their keys has forked, so every run must repeat it
        self.defers_attributes = False  # so each must be read through a hook
        self.hides_state = False  # something that an earlier call left has been made unreadable
        self.unordered = False  # a set's order has been left open, so it pays to know where order cannot matter


NO_PATH = _NoPath()
current = _Current()


def give_up(operation: Operation, origin: Place | None = None) -> NoReturn:
    path: Path = current.path
    place, for_a_text = caller()
    if for_a_text:
        path.texts += 1
        raise Formatted
    path.stop(operation, origin or place)
