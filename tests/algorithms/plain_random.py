"""The engine's random numbers in plain Python, for the plain versions of the algorithms."""

from frogleap.compiled.random import new_generator

WORD = 2**64 - 1


class SplitMix:
    def __init__(self, seed):
        self.counter = int(new_generator(seed)[0])

    def word(self):
        self.counter = z = (self.counter + 0x9E3779B97F4A7C15) & WORD
        z = (z ^ z >> 30) * 0xBF58476D1CE4E5B9 & WORD
        z = (z ^ z >> 27) * 0x94D049BB133111EB & WORD
        return z ^ z >> 31

    def uniform(self):
        return (self.word() >> 12) / 2**52

    def two_uniforms(self):
        high, low = divmod(self.word(), 2**32)
        return high / 2**32, low / 2**32
