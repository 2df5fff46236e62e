"""Running a target on plain numbers. Every engine's counterexample is confirmed here."""

import inspect
import math
import traceback
from collections.abc import Callable, Container, Iterable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any, NamedTuple

from choreproof.core.allocations import as_allocation
from choreproof.core.answers import BUNDLES, OWNERS, TABLE, BadAnswer, read_answer
from choreproof.core.errors import InputError, Undecided
from choreproof.core.instance import Instance
from choreproof.core.numbers import INF, Allocation, Matrix, in_whole_numbers, is_whole, simplest
from choreproof.core.results import Counterexample, Witness
from choreproof.core.signatures import CLASH, mistake
from choreproof.core.targets import Target
from choreproof.properties.claims import Claim

Pick = Callable[[int], int]  # the number of options -> the position of the answer

_LISTS = {list}


class Attempt(NamedTuple):
    """One run of a target: an allocation, or the witness of a failure that refutes every claim."""

    outcome: Allocation | Witness
    choices: tuple[int, ...]  # only where there was more than one option
    option_counts: tuple[int, ...]
    error: BaseException | None = None

    def counterexample(self, claim: Claim, costs: Matrix) -> Counterexample | None:
        if isinstance(self.outcome, Witness):
            trace = _own_traceback(self.error)
            return Counterexample(Instance.of(costs), None, self.outcome, self.choices, trace, claim.goods)
        if (witness := claim.violation(costs, self.outcome)) is None:
            return None
        return Counterexample(Instance.of(costs), self.outcome, witness, self.choices, goods=claim.goods)


def attempt(target: Target, costs: Matrix, pick: Pick, in_order: Container[type] = ()) -> Attempt:
    """Run the target on its own copy of the costs. Of options whose type is `in_order`, it gets the first."""
    choices: list[int] = []
    counts: list[int] = []

    clashed = False

    def choose(options: Any = None, *more: Any, **keywords: Any) -> Any:
        nonlocal clashed
        clashed |= bool(more or keywords) or (type(options) is not list and not isinstance(options, Iterable))
        offered = options if type(options) is list else list(options)
        if len(offered) <= 1:
            return offered[0]
        counts.append(len(offered))
        choices.append(0 if type(offered[0]) in in_order else pick(len(offered)))
        return offered[choices[-1]]

    function, takes_choose, copy = target.function, target.takes_choose, [list(row) for row in costs]
    weights = target.weight_keywords(len(costs))
    try:
        returned = function(copy, choose=choose, **weights) if takes_choose else function(copy, **weights)
        done = Attempt(_read(target, returned, costs), tuple(choices), tuple(counts))
    except BadAnswer as error:
        raise InputError(f"{target.name} {error}") from None
    except MemoryError:
        raise Undecided("the target ran out of memory") from None
    except BaseException as error:  # workers ignore Ctrl-C, so even KeyboardInterrupt is the target's own
        if not clashed and (wrong := mistake(function, copy, error)):
            advice = "; give its weights with --weights" * (not weights and "'weights'" in wrong)
            raise InputError(f"{target.name} {wrong}{advice}") from None
        message = " ".join(traceback.format_exception_only(error)[-1].split())[:300]
        witness = Witness("raised", "The target raised {detail}.", detail=message.rstrip("."))
        done = Attempt(witness, tuple(choices), tuple(counts), error)
    if clashed:
        raise InputError(f"{target.name} {CLASH}")
    return done


def _read(target: Target, returned: Any, costs: Matrix) -> Allocation | Witness:
    if len(costs) == 1 and target.partial and target.form == TABLE:  # its one row could pass for a bundle
        return as_allocation(read_answer(returned, costs, tables=True).bundles, costs, partial=True)
    if _is_a_list_of_bundles(returned) and type(plain := as_allocation(returned, costs, target.partial)) is tuple:
        return plain
    if inspect.iscoroutine(returned):
        returned.close()
        raise BadAnswer("is async: wrap it in a function that calls asyncio.run")
    answer = read_answer(returned, costs)
    is_meant = answer.form == BUNDLES or answer.form == target.form or not (target.form or answer.is_ambiguous)
    if not is_meant and answer.is_ambiguous and target.partial and (answer.form == OWNERS or not target.form):
        raise BadAnswer("returns an answer that can be read in two ways: return one bundle of items for each agent")
    if not is_meant and answer.form == TABLE:
        answer = read_answer(answer.written, costs, tables=False)
        is_meant = answer.form == BUNDLES or target.form in (answer.form, None)
    if len(costs) == 1 and isinstance(as_allocation(answer.bundles, costs, True), Witness) and target.form == TABLE:
        answer = read_answer(answer.written, costs, tables=True)
    return as_allocation(answer.bundles if is_meant else answer.written, costs, target.partial)


def _is_a_list_of_bundles(returned: Any) -> bool:
    """The usual answer. The lists and sets of a symbolic run are of subclasses, which pass for the real types."""
    if type(returned) is list and _LISTS.issuperset(map(type, returned)):
        return True
    is_a_list = issubclass(type(returned), list) and returned.__class__ is list
    return is_a_list and all(issubclass(type(part), list | set) and part.__class__ in (list, set) for part in returned)


def scripted(choices: Sequence[int]) -> Pick:
    """Give these answers, then always the first."""
    answers = iter(choices)
    return lambda count: next(answers, 0) % count


def every_attempt(target: Target, costs: Matrix) -> Iterator[Attempt]:
    """One run for each way of answering `choose`."""
    choices: list[int] = []
    while True:
        done = attempt(target, costs, scripted(choices))
        yield done
        choices = list(done.choices)
        while choices and choices[-1] + 1 == done.option_counts[len(choices) - 1]:
            choices.pop()
        if not choices:
            return
        choices[-1] += 1


def replay(
    target: Target, claim: Claim, costs: Matrix, choices: Sequence[int] = (), *, floats: bool = False
) -> Counterexample | None:
    """The counterexample, if the real code and the real checker agree on one. It fails just as it is shown."""
    costs, done = run_as_shown(target, costs, choices, floats=floats)
    return judge(done, claim, costs, floats=floats)


def run_as_shown(target: Target, costs: Matrix, choices: Sequence[int], *, floats: bool) -> tuple[Matrix, Attempt]:
    """A run, and the costs that it was on. A target that rejects fractions is given them in whole numbers."""
    costs = as_floats(costs) if floats else as_shown(costs)
    done = attempt(target, costs, scripted(choices))
    if done.error and rejects_fractions(target, costs, choices):
        costs = in_whole_numbers(costs)
        done = attempt(target, costs, scripted(choices))
    return costs, done


def judge(done: Attempt, claim: Claim, costs: Matrix, *, floats: bool) -> Counterexample | None:
    """The float 0.1 is not quite a tenth, and the claim must fail on either reading."""
    if not floats:
        return done.counterexample(claim, costs)
    binary = [[cost if cost == INF else Fraction(cost) for cost in row] for row in costs]
    decimal = as_shown([[cost if cost == INF else Fraction(repr(cost)) for cost in row] for row in costs])
    found = done.counterexample(claim, binary) and done.counterexample(claim, decimal)
    return found and replace(found, floats=True)


def rejects_fractions(target: Target, costs: Matrix, choices: Sequence[int] = ()) -> bool:
    """Whether what the target raised on these costs is owed to their type alone."""
    return rejects_fractions_in(lambda numbers: attempt(target, numbers, scripted(choices)), costs)


def rejects_fractions_in(run: Callable[[Matrix], Attempt], costs: Matrix) -> bool:
    """The error names the type, or some whole numbers raise one as Fractions that they do not raise as `int`s.

    A target may mind the type only on some costs, so the whole numbers are both far from these and close to them.
    """
    if is_whole(costs):
        return False
    error = run(costs).error
    # Other errors may only show the value, as in "Fraction(1, 2) is not in list".
    if ("Fraction" if isinstance(error, TypeError | AttributeError) else "type 'Fraction'") in str(error):
        return True
    rounded = ([[c if c == INF else rule(c) for c in row] for row in costs] for rule in (math.ceil, math.floor))
    for whole in (in_whole_numbers(costs), *rounded):
        pairs = [zip(*rows) for rows in zip(costs, whole)]
        typed = [[Fraction(new) if type(old) is Fraction else new for old, new in row] for row in pairs]
        if (on_fractions := run(typed).error) and _origin(on_fractions) != _origin(run(whole).error):
            return True
    return False


def _origin(error: BaseException | None) -> object:
    return error and (type(error), [line for _, line in traceback.walk_tb(error.__traceback__)])


def as_shown(costs: Matrix) -> Matrix:
    """The types that pasting gives: whole numbers are `int`s."""
    return [[cost if isinstance(cost, float) else simplest(cost) for cost in row] for row in costs]


def as_floats(costs: Matrix) -> list[list[float]]:
    return [list(map(float, row)) for row in costs]


def _own_traceback(error: BaseException | None) -> str | None:
    if error is None or error.__traceback__ is None:
        return None
    return "".join(traceback.format_exception(type(error), error, error.__traceback__.tb_next, limit=-20))
