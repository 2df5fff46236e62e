"""CrossHair's answers on the contracts, as verdicts. Only "Confirmed over all paths" is a proof."""

import ast
import inspect
import math
import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from typing import Any, NamedTuple
from unittest import mock

from choreproof.core.errors import Undecided
from choreproof.core.instance import Instance
from choreproof.core.results import Counterexample, Result, Scope, Verdict, Witness
from choreproof.core.scheduler.cases import run_each
from choreproof.core.scheduler.run import Run
from choreproof.properties import contracts
from choreproof.properties.contracts.conditions import Costs, second_turn

ENGINE = "contracts"

_APPROXIMATES = "cap_result_at_unknown"


class Contract(NamedTuple):
    function: Callable[..., Any]  # with `pre:` lines and one `post:` line in its docstring
    step: str  # the name of the function that it judges
    costs: str
    n: int
    m: int
    matrix: Callable[..., Costs]  # the instance that the function's arguments stand for
    covers: str  # what else varies, in words
    supports: tuple[str, ...] = ()  # ids of the audit's rows


def _identical(function: Callable[..., Any], step: str, n: int, m: int, covers: str, row: str) -> Contract:
    return Contract(function, step, "identical", n, m, lambda c, *_: [c] * n, covers, (row,))


def _checker(function: Callable[..., Any], step: str, m: int) -> Contract:
    return Contract(function, step, "additive", 2, m, lambda first, second, _: [first, second], "every allocation")


_BUNDLES = "bundles of the first 0 to 4 items"
_SPLITS = "every list of bundle sizes, with the items numbered bundle by bundle"
_LAST_ITEM = "placing the fourth item, after bundles of one and two items"

CONTRACTS = {
    "c-hat": _identical(contracts.c_hat_is_the_most_that_is_left, "c_hat", 1, 4, _BUNDLES, "lemma-3.3"),
    "c-bar": _identical(contracts.c_bar_is_the_least_that_is_left, "c_bar", 1, 4, _BUNDLES, "obs-b.1"),
    "efx-move": _identical(contracts.efx_move_evens_out, "efx_move", 2, 3, _SPLITS, "lemma-3.3"),
    "ef1-move": _identical(contracts.ef1_move_evens_out, "ef1_move", 2, 3, _SPLITS, "obs-b.1"),
    "place-item": _identical(contracts.place_item_keeps_efx, "place_item", 2, 4, _LAST_ITEM, "lemma-3.6"),
    "take-turn": Contract(
        contracts.take_turn_keeps_favourites,
        "take_turn",
        "restricted",
        n=2,
        m=4,
        matrix=lambda *arguments: second_turn(*arguments[:3])[0],
        covers="the second turn, with two items in M⁺, one placed in the first turn and one remaining",
        supports=("lemma-3.4", "lemma-3.5"),
    ),
    "check-ef": _checker(contracts.check_ef_is_the_definition, "check_ef", 2),
    "check-ef1": _checker(contracts.check_ef1_is_the_definition, "check_ef1", 3),
    "check-efx": _checker(contracts.check_efx_is_the_definition, "check_efx", 3),
    "check-cost": _checker(contracts.check_cost_is_the_definition, "check_cost", 2),
}


def check_contracts(run: Run, asked: Mapping[str, Contract] = CONTRACTS) -> dict[str, Result]:
    here = replace(run, cluster=None)
    results, reason = run_each(lambda name: _decide(name, asked[name]), asked, here, "contracts")
    return {
        name: results.get(name) or Result(name, Verdict.UNKNOWN, ENGINE, _scope(contract), reason=reason)
        for name, contract in asked.items()
    }


def _scope(contract: Contract) -> Scope:
    assumptions = ("integer costs", f"exactly {contract.n} × {contract.m}", contract.covers)
    return Scope(contract.costs, contract.n, contract.m, assumptions=assumptions)


def _decide(name: str, contract: Contract) -> Result:
    try:
        example = _counterexample(contract)
    except Undecided as doubt:
        return Result(name, Verdict.UNKNOWN, ENGINE, _scope(contract), reason=str(doubt))
    return Result(name, Verdict.REFUTED if example else Verdict.PROVED, ENGINE, _scope(contract), example)


def _counterexample(contract: Contract) -> Counterexample | None:
    from crosshair.core_and_libs import AnalysisKind, MessageType, analyze_function, run_checkables
    from crosshair.options import AnalysisOptionSet

    # The count of paths is limited in the contracts' file, and only the run's deadline limits the time.
    options = AnalysisOptionSet(analysis_kind=[AnalysisKind.PEP316], per_path_timeout=math.inf)
    with _approximations() as approximated:
        messages = run_checkables(analyze_function(contract.function, options))
    if [message.state for message in messages] == [MessageType.CONFIRMED]:
        if approximated:
            raise Undecided("CrossHair had to approximate a value")
        return None
    said = " ".join(" ".join(message.message for message in messages).split()) or "nothing"
    if call := re.search(rf"when calling {contract.function.__name__}\((.*?)\)(?: \(which |$)", said):
        try:
            arguments = ast.literal_eval(f"({call[1]},)")
        except (SyntaxError, ValueError):
            pass
        else:
            return _replayed(contract, arguments)
    raise Undecided(f"CrossHair said: {said[:300]}")


@contextmanager
def _approximations() -> Iterator[list[bool]]:
    """CrossHair may confirm although it approximated on some path, as with floats, and its messages do not tell."""
    from crosshair import StateSpace

    if not hasattr(StateSpace, _APPROXIMATES):
        raise Undecided(f"this CrossHair has no StateSpace.{_APPROXIMATES}: install the version that choreproof names")
    noted: list[bool] = []
    with mock.patch.object(StateSpace, _APPROXIMATES, lambda _: noted.append(True)):
        yield noted


def _conditions(function: Callable[..., Any], kind: str) -> list[str]:
    return re.findall(rf"^{kind}: (.*)", inspect.getdoc(function) or "", re.MULTILINE)


def meets(function: Callable[..., Any], kind: str, arguments: tuple[Any, ...], result: object = None) -> bool:
    """Whether the contract's `pre` or `post` lines are true of plain values."""
    names = function.__globals__ | inspect.signature(function).bind(*arguments).arguments | {"_": result}
    return all(eval(condition, names) for condition in _conditions(function, kind))


def _replayed(contract: Contract, arguments: tuple[Any, ...]) -> Counterexample:
    function, failure = contract.function, None
    call = f"{function.__name__}({', '.join(map(repr, arguments))})"
    if meets(function, "pre", arguments):
        try:
            failure = None if meets(function, "post", arguments, function(*arguments)) else "breaks its contract"
        except Exception as error:
            failure = f"raises {type(error).__name__}"
    if not failure:
        raise Undecided(f"CrossHair's counterexample {call} did not replay on plain numbers")
    witness = Witness("contract", "The function {detail}.", detail=f"{contract.step} {failure} in {call}")
    return Counterexample(Instance.of(contract.matrix(*arguments)), None, witness)
