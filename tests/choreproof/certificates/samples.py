"""Certificates for the tests to read and to forge."""

import tempfile
from fractions import Fraction
from functools import cache
from math import inf
from pathlib import Path

from choreproof import exists
from choreproof.certificates import checker
from tests import twins


@cache
def written(*claims, **options):
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "sample.cert")
        report = exists(claims, certificate=file, jobs=1, **options)
        assert file.exists(), report
        return file.read_text(encoding="ascii")


def about(claims, name="additive", agents="2 2", items="1 1", *, kind="every", of="chores", zeros="allowed", types=()):
    """A header, typed by hand."""
    agent_types, item_types = types or ("any", "any")
    opening = f"choreproof certificate 1\nstatement {kind}\nof {of}\nclaims {claims}\n"
    scope = f"class {name}\nagents {agents}\nitems {items}\nzeros {zeros}\n"
    return opening + (f"{scope}agent-types {agent_types}\nitem-types {item_types}\n" if name else "")


def rows(costs):
    return "".join(" ".join(["row", *map(str, row)]) + "\n" for row in costs)


def stated(claim):
    name, _, factor = claim.partition(":")
    return checker.Claim(name, Fraction(factor or 1))


def spelled(claim):
    return claim if ":" in claim or not checker.takes_a_factor(claim) else f"{claim}:1"


def value(form, point):
    return inf if form is None else sum(a * x for a, x in zip(form, point, strict=True))


def is_true(inequality, point):
    form, strict = inequality
    return value(form, point) > 0 if strict else value(form, point) >= 0


def certified_claims(goods):
    """A new claim need not be one that the certificate checker knows."""
    return [c for c in (twins.GOODS_CLAIMS if goods else twins.CLAIMS) if c.partition(":")[0] in checker.CLAIMS]
