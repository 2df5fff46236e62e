from rota import take_turns

from choreproof import fuzz, prove


def test_fair_on_every_small_instance():
    prove(take_turns, "ef1", costs="additive", n=3, m=3).require()


def test_fair_on_large_samples():
    fuzz(take_turns, "ef1", costs="additive", n=6, m=15, examples=100).require()
