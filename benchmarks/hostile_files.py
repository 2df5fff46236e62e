"""Is any reader worse than linear? Long runs of one fragment are put in every place of every format.

python benchmarks/hostile_files.py [LENGTH]

It prints the inputs whose CPU time grows most from a quarter of LENGTH to LENGTH characters. Linear work grows
4 times, and quadratic work 16 times. The exit status is 1 if one grows more than 9 times.
"""

import sys
import tempfile
import time
from contextlib import suppress
from itertools import product
from pathlib import Path

from choreproof import InputError, check
from choreproof.files import load_instance

FRAGMENTS = [
    "\u0301\u0323",
    *" \t\n-=#1a.,;:|*_\\{}[(\"'&$@~%^/?×é─",
    *(
        "1 ",
        "1,",
        "1.",
        "a ",
        "aB",
        "- ",
        "-|",
        "# ",
        "a(",
        "a:",
        "a=",
        "*a",
        "\\\\",
        "\\a",
        "\\'",
        "a\n",
        "#a\n",
        "1\n",
    ),
    *(
        "no ",
        "c o ",
        "conflict",
        "agent ",
        "000 ",
        "1+",
        "^*",
        "&\\\\",
        "\\begin{array}",
        "\\frac",
        "```",
        ">>> ",
        "|-\n",
    ),
]
CAT = "# NUMBER ALTERNATIVES: 1\n# CATEGORY NAME 1: yes\n"
INSTANCES = [
    *("{}x", "1 2\n{}x\n3 4", "a b\n1 2\n{}x", "{}x\n  a  b\nP  1  2", "a,b\n1,{}x", "a,{}x\n1,2", "{}x,1,2\nQ,2,1"),
    *(
        "{}x,a,b\n1,1,2\n2,2,1",
        "{}x\n,a,b\nP,1,2",
        ",a,b\n{}x,1,2\nQ,1,1",
        "1,2\n" * 60 + "{}x",
        "|a|b|\n|-|-|\n|{}x|1|",
    ),
    *("|a|b|\n|-|-|\n|1|1|\n{}x", "[[1, {}x]]", "x = [[1]] {}x", '{{"{}x": [1]}}', "1 & 2 \\\\\n{}x", "a & 1 {}x"),
    *("\\begin{{array}}{{c}} 1 & {}x \\end{{array}}", "\\begin{{array}}{{{}}} 1 \\end{{array}}"),
    *("{}x\\begin{{matrix}} 1 \\end{{matrix}}", "reviewer,paper,bid\nP,1,{}x", "reviewer,paper,bid,coi\nP,1,yes,{}x"),
    *("reviewer,paper,bid,notes\nP,1,yes,{}x", "reviewer,paper,bid,{}x\nP,1,yes,1", "{}x,1,yes", CAT + "1: {}x"),
    CAT + "1: {{{}x",
]
ALLOCATIONS = ["paper,action,email\n{}x,primary,P", "paper,action,email\n1,{}x,P", "agent,item\n'{}x,1"]


def seconds(path: Path, frame: str, fragment: str, length: int) -> float:
    path.write_text(frame.format(fragment * (length // len(fragment))), "utf-8")
    start = time.process_time()
    with suppress(InputError):
        check({"P": {"1": 1}}, path, "ef1") if frame in ALLOCATIONS else load_instance(path)
    return time.process_time() - start


def main(length: int) -> int:
    with tempfile.TemporaryDirectory() as folder:
        path, cases = Path(folder, "input"), list(product([*INSTANCES, *ALLOCATIONS], FRAGMENTS))

        def measured(case: tuple[str, str]) -> tuple[float, float, tuple[str, str]]:
            long = seconds(path, *case, length)
            return long / max(seconds(path, *case, length // 4), 0.002) if long > 0.02 else 0, long, case

        # The worst are measured again, since one reading may be noise.
        suspects = [case for _, _, case in sorted(map(measured, cases), reverse=True)[:30]]
        worst = sorted(map(measured, suspects), reverse=True)[:10]
    print(f"{len(cases)} inputs of {length:,} characters")
    for growth, long, (frame, fragment) in worst:
        print(f"{long:6.3f} s  {growth:4.1f}x  {fragment!r} in {frame[-50:]!r}")
    return worst[0][0] > 9


if __name__ == "__main__":
    sys.exit(main(int(sys.argv[1]) if sys.argv[1:] else 32_000))
