import random

from tests.files.fuzz import LIMITS, damaged, is_read


def test_a_damaged_file_is_refused_or_gives_a_spec_that_is_accepted():
    chance = random.Random(1)
    outcomes = [is_read(damaged(chance), chance.choice(LIMITS)) for _ in range(1000)]
    assert 50 < sum(outcomes) < 950
