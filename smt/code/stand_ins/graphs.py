"""networkx is followed like a user's code. These of its functions go through sets, yet have only one right answer."""

from typing import Any

import networkx

from choreproof.smt.code.stand_ins.registry import replaces
from choreproof.smt.code.stand_ins.set_orders import in_one_order


@replaces(networkx, "maximum_flow_value", "minimum_cut_value")
def _flow_value(function: Any, *arguments: Any, **keywords: Any) -> Any:
    """Further arguments can bring in the user's code, or give back the flow itself."""
    is_plain = len(arguments) <= 4 and keywords.keys() <= {"capacity"}
    is_by_name = all(type(name) is str for name in (*arguments[3:], *keywords.values()))
    return (in_one_order(function) if is_plain and is_by_name else function)(*arguments, **keywords)
