"""A proof obligation as SMT-LIB, with two controls: its premises can hold, and the first of them is needed."""

import re
from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from itertools import product

from choreproof.smt.induction.logic import Obligation
from choreproof.smt.induction.terms import SORT_OF, TOKEN, Tree, parse
from choreproof.smt.induction.vocabulary import FUNCTIONS, TOTALS
from choreproof.smt.smtlib import Query, all_of, any_of, assert_all

# Controls must be satisfiable, which solvers show reliably only without quantifiers. So theirs are expanded over these.
_UNIVERSE = {"Agent": ("agent1", "agent2"), "Bundle": ("bundle1", "bundle2"), "Item": ("item1", "item2", "item3")}
_SIGNATURES = {name: sorts.split() for name, sorts in FUNCTIONS.items()}
_SIGNATURES |= {f"some-{variable}": [sort] for variable, sort in SORT_OF.items()}
_SIGNATURES |= {
    name.rstrip("@"): [*(SORT_OF[variable] for variable in variables), "Real"]
    for name, *variables in (TOKEN.findall(part.total) for part in TOTALS)
}


def counterexample(obligation: Obligation) -> Query:
    """Unsatisfiable when the obligation holds, whatever the numbers of agents, bundles and items."""
    formulas = _for_any_moment([*obligation.premises, f"(not {obligation.conclusion})"])
    sorted_variables = [re.sub(r"\((forall|exists) \(([a-z ]+)\)", _with_sorts, formula) for formula in formulas]
    body = f"{_declarations(formulas)}\n{assert_all(sorted_variables)}"
    return Query(f"induction-{obligation.name}", body, _logic(formulas))


def premises_hold(obligation: Obligation) -> Query:
    return _in_finite_model(f"control-induction-{obligation.name}-premises", obligation.premises)


def planted_fault(obligation: Obligation) -> Query:
    formulas = [*obligation.premises[1:], f"(not {obligation.conclusion})"]
    return _in_finite_model(f"control-induction-{obligation.name}-fault", formulas)


def _in_finite_model(name: str, formulas: Sequence[str]) -> Query:
    formulas = _for_any_moment(formulas)
    members = [f"(declare-const {member} {sort})" for sort, universe in _UNIVERSE.items() for member in universe]
    closed = [f"(distinct {' '.join(universe)})" for universe in _UNIVERSE.values()]
    for symbol, (*arguments, value) in _symbols(formulas).items():
        if value in _UNIVERSE:
            for chosen in product(*(_UNIVERSE[sort] for sort in arguments)):
                term = f"({symbol} {' '.join(chosen)})" if chosen else symbol
                closed.append(any_of(f"(= {term} {member})" for member in _UNIVERSE[value]))
    assertions = assert_all([*closed, *map(_ground, formulas)])
    return Query(name, "\n".join([_declarations(formulas), *members, assertions]), f"QF_{_logic(formulas)}")


@cache
def _ground(formula: str) -> str:
    def expand(tree: Tree, values: Mapping[Tree, str]) -> str:
        if isinstance(tree, str):
            return values.get(tree, tree)
        if tree[0] not in ("forall", "exists"):
            return f"({' '.join(expand(branch, values) for branch in tree)})"
        quantifier, variables, body = tree
        choices = product(*(_UNIVERSE[SORT_OF[str(variable)]] for variable in variables))
        join = all_of if quantifier == "forall" else any_of
        return join(expand(body, {**values, **dict(zip(variables, chosen))}) for chosen in choices)

    return expand(parse(formula), {})


def _for_any_moment(formulas: Iterable[str]) -> list[str]:
    return [formula.replace("@", ".any") for formula in formulas]


def _with_sorts(binder: re.Match[str]) -> str:
    return f"({binder[1]} ({' '.join(f'({variable} {SORT_OF[variable]})' for variable in binder[2].split())})"


def _symbols(formulas: Iterable[str]) -> dict[str, list[str]]:
    tokens = TOKEN.findall(" ".join(formulas))
    return {token: sorts for token in tokens if (sorts := _SIGNATURES.get(token.partition(".")[0]))}


def _declarations(formulas: Iterable[str]) -> str:
    lines = [f"(declare-sort {sort} 0)" for sort in _UNIVERSE]
    lines += [
        f"(declare-fun {name} ({' '.join(sorts[:-1])}) {sorts[-1]})" for name, sorts in _symbols(formulas).items()
    ]
    return "\n".join(lines)


def _logic(formulas: Iterable[str]) -> str:
    return "UFNRA" if any(re.search(r"\(\* \D", formula) for formula in formulas) else "UFLRA"
