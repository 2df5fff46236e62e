import random

import pytest

from choreproof.properties.linear import Inequality, Space
from choreproof.smt.code.regions import polyhedra
from choreproof.smt.code.regions.polyhedra import Region
from choreproof.smt.code.regions.products import ProductRegion
from choreproof.smt.solver import Solver


@pytest.mark.parametrize("dimension", [1, 2, 4, 6])
def test_the_rays_give_z3s_answers(dimension, monkeypatch):
    monkeypatch.setattr(polyhedra, "_MAX_REMEMBERED", 200)
    rng, space = random.Random(dimension), Space([f"x{k}" for k in range(dimension)])
    answers = set()
    for _ in range(25):
        region = Region.orthant(space, positive=rng.random() < 0.5)
        form = space.zero
        for _ in range(14):
            # Asking the reverse of the last question makes ties, and so regions of lower dimension.
            terms = (rng.choice([0, 0, 0, -1, 2]), *(rng.choice([-2, -1, -1, 0, 0, 1, 1]) for _ in range(dimension)))
            form = -form if rng.random() < 0.35 else space.form(terms)
            sides = (Inequality(form), Inequality(-form, strict=False))
            can = [Solver().is_satisfiable(region.query("q").with_assertion(side.text)) for side in sides]
            answer = region.side(form)
            assert answer == (None if all(can) else can[0])
            answers.add(answer)
            if answer is None:
                region = region.part(form, rng.random() < 0.3)
            point = region.interior_point()
            assert all(f.at(point) > 0 if strict else f.at(point) >= 0 for f, strict in region.constraints)
    assert answers == {True, False, None}


@pytest.mark.parametrize(("n", "m"), [(1, 3), (2, 1), (2, 4), (3, 3)])
def test_a_product_of_rows_answers_as_the_whole_region_does(n, m, monkeypatch):
    monkeypatch.setattr(polyhedra, "_MAX_REMEMBERED", 5000)
    rng, space = random.Random(m), Space([f"x{k}" for k in range(n * m)])
    kinds = set()
    for _ in range(150):
        positive = rng.random() < 0.5
        plain, product = Region.orthant(space, positive=positive), Region.orthant(space, positive=positive)
        product, form = ProductRegion.of_rows(product, n), space.zero
        for _ in range(16):
            rows = rng.sample(range(n), min(n, rng.choices([1, 2], [30, 1])[0]))
            terms = (rng.choice([-2, -1, -1, 0, 1, 1]) * (k // m in rows) for k in range(n * m))
            form = -form if rng.random() < 0.35 else space.form((-(rng.random() < 0.03), *terms))
            assert product.side(form) == plain.side(form)
            if plain.side(form) is None:
                side = rng.random() < 0.3
                plain, product = plain.part(form, side), product.part(form, side)
            assert product.interior_point() == plain.interior_point()
        assert (product.constraints, product.rays, product.slacks) == (plain.constraints, plain.rays, plain.slacks)
        kinds.add(type(product))
    assert kinds == {Region, ProductRegion}
