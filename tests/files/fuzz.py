"""Damages model files at random. Each must be refused, or give a spec that is accepted.

python -m tests.files.fuzz SECONDS [SEED]
"""

import random
import re
import sys
import time

from frogleap import SpecError
from frogleap.limits import Limits
from frogleap.spec import read_spec
from tests.files.samples import LP, MPS, as_binary, nl, read

SAMPLES = [
    MPS.replace("ENDATA", "QUADOBJ\n a a 2\n a b 3\nQCMATRIX wood\n a c 1\nENDATA").encode(),
    LP.replace("+ 10", "+ [ 2 a^2 + 6 a * b ] / 2").replace("End", "Binary\n d\nEnd").encode(),
    nl("o35\no22\nv2\nn1\no54\n3\nv0\nv1\nv2\no64\n2\nn1\nn0\nn2\nv1", "V2 1 0\n0 3\no41\nv1\nS0 1 a\n0 1\n").encode(),
    as_binary(nl("o12\n2\no3\nv2\nn4\no16\nv0", "V2 1 0\n0 3\no41\nv1\n")),
]
WORDS = [
    *b"0 -1 3 1e308 -1e308 1e999 1e-320 1e18 99999999999 nan inf -inf $ * \\ : [ ] ( x in \xff \xc2\x85 \0 \n".split(
        b" "
    ),
    *sorted({word for sample in SAMPLES[:3] for word in sample.split()}),
]
# A small limit on constraints has the same models stated as matrices.
LIMITS = [Limits(max_variables=1000, max_data_values=10_000, max_constraints=most) for most in (1000, 1000, 2)]


def damaged(chance):
    content = chance.choice(SAMPLES)
    for _ in range(chance.choice([1, 1, 2, 4])):
        parts = re.findall(chance.choice([rb"(?s).", rb"\s+|\S+", rb"\s+|\S+", rb".*\n?"]), content) or [b""]
        place, other = chance.randrange(len(parts)), chance.choice(parts)
        parts[place] = chance.choice([b"", other, other + parts[place], chance.choice(WORDS), chance.randbytes(1)])
        content = b"".join(parts)
    return content


def is_read(content, limits):
    try:
        spec = read(content, limits).spec
    except SpecError as refusal:
        str(refusal).encode()
        return False
    read_spec(spec)
    return True


def main(seconds, seed="0"):
    chance, outcomes, end = random.Random(seed), [], time.process_time() + float(seconds)
    while time.process_time() < end:
        content = damaged(chance)
        try:
            outcomes.append(is_read(content, chance.choice(LIMITS)))
        except Exception as error:
            error.add_note(repr(content))
            raise
    print(f"{len(outcomes):,} files: {sum(outcomes):,} read, the others refused")


if __name__ == "__main__":
    main(*sys.argv[1:])
