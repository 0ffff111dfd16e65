"""A seeded fuzz of the reader in every format. `ZEROLOCUS_FUZZ=200000` runs it at full length."""

import os
import random
import re

from formats.pastes import PASTES

import zerolocus as zl

INPUTS = int(os.environ.get("ZEROLOCUS_FUZZ", "2000"))
SAMPLES = [text for _, text, _ in PASTES] + [
    "variables: x, y\nparameters: a\nnonzero: x\ns := (x + y)^2\ns/a - 2x = 0.5; y**-1",
    "characteristic: 7\nalgebraic: w^2 + 1\nw*x^2 = 1/3",
    "e1: √2*|x - 1| + e^x = cos(30°); 0 < max(x, y)^(2/3) <= pi",
    "domain: real\ndiff(atan2(x, y)/x, x) != conj(y)²",
    "2\n x^2 + i*y;\n y - 1.0E-3;\n z;\nTITLE : t",
    "x,y\n101\nx^2-y,\nx*y-1",
    "INPUT\nvariable_group x;\nfunction f;\nconstant r;\nr = 3^(1/2);\nf = x - r*Pi;\nEND;",
]
WORDS = [re.findall(r"\\?[A-Za-z_]+|\d+|[:=<>!&|/*.\\-]{1,2}|(?s:.)", text) for text in SAMPLES]
VOCABULARY = sorted({word for words in WORDS for word in words})
VOCABULARY += ["0", "9" * 12, "1e999", "()", "[]", "{}", "''", '""', "\t", "\0", "٣", "²"]


def mutated(rng):
    """A sample with a few of its words dropped, replaced, repeated, or taken from another."""
    words = list(rng.choice(WORDS))
    for _ in range(rng.choice((1, 1, 1, 2, 3, 6))):
        start = rng.randrange(len(words) + 1)
        end = start + rng.choice((0, 1, 1, 2, 5, 40))
        other = rng.choice((words, rng.choice(WORDS))) or ["x"]
        at = rng.randrange(len(other))
        words[start:end] = rng.choice(([], [rng.choice(VOCABULARY)], other[at : at + 4]))
    return "".join(words)


def test_no_input_raises_anything_but_our_errors():
    rng, read = random.Random(17), 0
    for _ in range(INPUTS):
        text = mutated(rng)
        try:
            zl.read(text.split("\n") if rng.random() < 0.05 else text)
            read += 1
        except zl.ZerolocusError:
            pass
        except Exception as error:
            raise AssertionError(repr(text)) from error
    # Too few of either outcome would mean that the mutations test little.
    assert INPUTS / 20 < read < INPUTS * 19 / 20
