"""Puts numbers into real people's mouths, from the sounds that they did say.

A corpus holds few real fifteens, but many people say "if", "seen" and "see". After the "f" or "t"
of another word, those are "fif", "teen" and "ty". Every number is built the same way, so that a
join tells the model nothing about which it is.
"""

from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

import numpy as np
from lines import pick
from noises import rms
from numpy.random import Generator
from utterance import FRAME, Span, Utterance, pronounced
from voices import RATE_HZ, Samples

# A shorter sound has been swallowed, and would not be heard as the one that the label names.
SHORTEST_PHONE = 4 * FRAME
LONGEST_PHONE = 40 * FRAME
FADE = FRAME // 2
# A syllable can be cut after these, before the voice starts.
VOICELESS = {"F", "S", "T", "TH"}
# A vowel after these starts much as it would after those. A nasal or a glide would colour it.
OBSTRUENTS = VOICELESS | {"B", "CH", "D", "HH", "JH", "K", "P", "SH", "V", "Z"}
# So short a vowel is a mumble, as in a hurried "if" or "the".
SHORTEST_VOWEL = 5 * FRAME
# The chance that a syllable is one that somebody said whole.
WHOLE = 0.3
# Of this many second syllables, the one nearest in pitch follows the first.
CANDIDATES = 4


class Shape(NamedTuple):
    """Phones that follow one another, and where in a word they must stand."""

    phones: tuple[str, ...]
    starts_word: bool
    ends_word: bool


class Run(NamedTuple):
    utterance: Utterance
    phones: list[Span]
    # The phone before it in its word, if there is one.
    before: str

    def samples(self) -> Samples:
        # The aligner ends a word early, and the end is what tells "-teen" from "-ty".
        return self.utterance.cut(self.phones[0].start, self.phones[-1].end + FADE)

    def vowel(self) -> Span:
        return next(phone for phone in self.phones if _is_vowel(phone.name))

    def loudness(self) -> float:
        return rms(self.utterance.cut(self.vowel().start, self.vowel().end))


class Syllables:
    """All that some people said, to build words from."""

    def __init__(self, utterances: list[Utterance]) -> None:
        self._words = [(one, phones) for one in utterances for phones in one.phones]
        self._runs = cache(lambda shape: list(self._found(shape)))
        self._rhymes = cache(self._rhymes_of)

    def can_say(self, word: str) -> bool:
        return all(self._runs(shape) or self._can_join(shape) for shape in _shapes(word))

    def say(self, word: str, random: Generator) -> Samples:
        first, *rest = _shapes(word)
        speech = self._syllable(first, random)
        for shape in rest:
            pitch = _pitch(speech)
            candidates = [self._syllable(shape, random) for _ in range(CANDIDATES)]
            nearest = min(candidates, key=lambda one: abs(_pitch(one) - pitch))
            level = rms(_loudest(speech)) / rms(_loudest(nearest)) * random.uniform(0.4, 1.1)
            speech = crossfaded(speech, nearest * level)
        return crossfaded(crossfaded(np.zeros(FADE), speech), np.zeros(FADE))

    def _syllable(self, shape: Shape, random: Generator) -> Samples:
        whole = self._runs(shape)
        if whole and (random.random() < WHOLE or not self._can_join(shape)):
            return pick(whole, random).samples()
        opening, rhyme = pick(self._openings(shape), random), pick(self._rhymes(shape), random)
        consonant = opening.utterance.cut(opening.phones[0].start, opening.phones[0].end)
        return crossfaded(consonant * rhyme.loudness() / opening.loudness(), rhyme.samples())

    def _can_join(self, shape: Shape) -> bool:
        is_fit = shape.phones[0] in VOICELESS and _is_vowel(shape.phones[1])
        return is_fit and bool(self._openings(shape) and self._rhymes(shape))

    def _openings(self, shape: Shape) -> list[Run]:
        """Its first consonant, as it is said before that vowel."""
        return self._runs(Shape(shape.phones[:2], shape.starts_word, False))

    def _rhymes_of(self, shape: Shape) -> list[Run]:
        """All of it but that consonant."""
        return [
            run
            for run in self._runs(Shape(shape.phones[1:], False, shape.ends_word))
            if (run.before in OBSTRUENTS or not (run.before or shape.ends_word))
            and run.vowel().end - run.vowel().start >= SHORTEST_VOWEL
        ]

    def _found(self, shape: Shape) -> Iterator[Run]:
        length = len(shape.phones)
        for utterance, phones in self._words:
            last = len(phones) - length
            for at in range(last + 1):
                found, before = phones[at : at + length], phones[at - 1].name if at else ""
                if tuple(phone.name for phone in found) != shape.phones:
                    continue
                is_placed = (at == 0 or not shape.starts_word) and (
                    at == last or not shape.ends_word
                )
                # Between vowels a "t" is only a flap, which never follows "fif" or "six".
                is_flap = at > 0 and found[0].name == "T" and before[0] in "AEIOUR"
                if (
                    is_placed
                    and (length > 2 or not is_flap)
                    and all(phone.end - phone.start >= SHORTEST_PHONE for phone in found[:3])
                    and all(phone.end - phone.start <= LONGEST_PHONE for phone in found)
                ):
                    yield Run(utterance, found, before)


def crossfaded(first: Samples, second: Samples) -> Samples:
    ramp = np.linspace(0, 1, FADE)
    overlap = first[-FADE:] * (1 - ramp) + second[:FADE] * ramp
    return np.concatenate([first[:-FADE], overlap, second[FADE:]])


def _is_vowel(phone: str) -> bool:
    return phone[0] in "AEIOU"


def _shapes(word: str) -> list[Shape]:
    """ "-teen" and "-ty" start with the silence of a "t", where a join cannot be heard."""
    phones = tuple(pronounced(word))
    if word == "eighteen":
        return [Shape(phones[:2], True, False), Shape(phones[1:], False, True)]
    if word in ("fifty", "sixty") or word.endswith("teen"):
        cut = len(phones) - phones[::-1].index("T") - 1
        return [Shape(phones[:cut], True, False), Shape(phones[cut:], False, True)]
    return [Shape(phones, True, True)]


def _loudest(speech: Samples) -> Samples:
    """40 ms of it."""
    energy = np.convolve(speech**2, np.ones(4 * FRAME), "valid")
    return speech[int(energy.argmax()) :][: 4 * FRAME]


def _pitch(speech: Samples) -> float:
    """In octaves, between 70 and 400 Hz."""
    vowel = _loudest(speech)
    by_lag = np.correlate(vowel, vowel, "full")[len(vowel) - 1 :]
    shortest, longest = RATE_HZ // 400, RATE_HZ // 70
    return -float(np.log2(shortest + by_lag[shortest:longest].argmax()))
