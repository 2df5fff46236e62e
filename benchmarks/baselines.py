"""What one would try without choreproof. Each prints `proved` if it proves EFX at exactly n × m."""

import subprocess
import sys
import tempfile
from itertools import product
from pathlib import Path

_CONTRACT = '''
def is_efx({parameters}) -> bool:
    """
    pre: {positive}
    post: _
    """
    costs = {costs}
    bundles = allocate(costs)
    return all(
        sum(row[f] for f in own) - row[e] <= sum(row[f] for f in other)
        for row, own in zip(costs, bundles) for e in own for other in bundles
    )
'''


def crosshair(n: int, m: int) -> bool:
    """CrossHair on the plain copy of Algorithm 2, with integer costs."""
    rows = [", ".join(f"c{e} if pays{i}_{e} else 0" for e in range(m)) for i in range(n)]
    parameters = [f"c{e}: int" for e in range(m)] + [f"pays{i}_{e}: bool" for i in range(n) for e in range(m)]
    contract = _CONTRACT.format(
        parameters=", ".join(parameters),
        positive=" and ".join(f"c{e} > 0" for e in range(m)),
        costs="[" + ", ".join(f"[{row}]" for row in rows) + "]",
    )
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "contract.py"
        file.write_text(Path(__file__).with_name("plain_lpt.py").read_text() + contract)
        limits = ["--per_condition_timeout=1e9", "--per_path_timeout=1e9", "--max_uninteresting_iterations=1000000000"]
        command = [sys.executable, "-m", "crosshair", "check", "--report_all", *limits, str(file)]
        return "Confirmed over all paths" in subprocess.run(command, capture_output=True, text=True).stdout


def one_formula(n: int, m: int) -> bool:
    """Algorithm 1 as a single formula, with an integer bundle index for each item.

    Like choreproof's own query for this claim, it does not need Phase 1's partition to be optimal.
    """
    import z3

    agents, items, solver = range(n), range(m), z3.Solver()
    c = [z3.Real(f"c{e}") for e in items]
    free = [[z3.Bool(f"free{i}_{e}") for e in items] for i in agents]
    place = [z3.Int(f"place{e}") for e in items]
    pick, gets = ([z3.Int(f"{name}{i}") for i in agents] for name in ("pick", "gets"))
    solver.add([cost > 0 for cost in c] + [z3.And(index >= 0, index < n) for index in place + pick + gets])

    def cost(i, e):
        return z3.If(free[i][e], 0, c[e])

    costly = [z3.Not(z3.Or([free[i][e] for i in agents])) for e in items]

    def placed(turns, e):
        return z3.Or([costly[e], *(free[i][e] for i in range(turns))])

    def load(turns, i, j):
        return z3.Sum([z3.If(z3.And(placed(turns, e), place[e] == j), cost(i, e), 0) for e in items])

    for e, j in product(items, agents):
        solver.add(z3.Implies(costly[e], load(0, 0, place[e]) - c[e] <= load(0, 0, j)))
    for i in agents:
        solver.add([z3.Implies(z3.And(free[i][e], z3.Not(placed(i, e))), place[e] == pick[i]) for e in items])
        solver.add([load(i, i, pick[i]) <= load(i, i, j) for j in agents])
        solver.add(z3.Or([gets[i] == pick[i], *(pick[k] == pick[i] for k in range(i + 1, n))]))
    solver.add(z3.Distinct(gets))
    envy = [
        z3.And(place[e] == gets[i], load(n, i, gets[i]) - cost(i, e) > load(n, i, j))
        for i, e, j in product(agents, items, agents)
    ]
    solver.add(z3.Or(envy))
    return solver.check() == z3.unsat


if __name__ == "__main__":
    name, agents, items = sys.argv[1:]
    print("proved" if {"crosshair": crosshair, "one-formula": one_formula}[name](int(agents), int(items)) else "not")
