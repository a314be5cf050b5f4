"""Puts numbers into real people's mouths, from the syllables that they did say.

A corpus holds few real fifteens, but many people say "fif" or "teen", or the halves of them. Every
number is built the same way, so that a join tells the model nothing about which it is.
"""

from collections import defaultdict
from collections.abc import Iterator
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
# Two vowels are joined only where their waves correlate this well. A worse join sounds like a stop.
LEAST_LIKENESS = 0.5
OVERLAP = 2 * FRAME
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

    def samples(self) -> Samples:
        # The aligner ends a word early, and the end is what tells "-teen" from "-ty".
        return self.utterance.cut(self.phones[0].start, self.phones[-1].end + FADE)


class Syllables:
    """All that some people said, to build words from."""

    def __init__(self, utterances: list[Utterance]) -> None:
        self._words = [Run(one, phones) for one in utterances for phones in one.phones]
        self._found: dict[Shape, list[Samples]] = {}

    def can_say(self, word: str) -> bool:
        return all(map(self._all_of, _shapes(word)))

    def say(self, word: str, random: Generator) -> Samples:
        first, *rest = map(self._all_of, _shapes(word))
        speech = pick(first, random)
        for syllables in rest:
            pitch = _pitch(speech)
            candidates = [pick(syllables, random) for _ in range(CANDIDATES)]
            nearest = min(candidates, key=lambda one: abs(_pitch(one) - pitch))
            level = rms(_loudest(speech)) / rms(_loudest(nearest)) * random.uniform(0.4, 1.1)
            speech = crossfaded(speech, nearest * level)
        return crossfaded(crossfaded(np.zeros(FADE), speech), np.zeros(FADE))

    def _all_of(self, shape: Shape) -> list[Samples]:
        if shape not in self._found:
            whole = [run.samples() for run in self._runs(shape)]
            self._found[shape] = [*whole, *self._joined(shape)]
        return self._found[shape]

    def _runs(self, shape: Shape) -> Iterator[Run]:
        length = len(shape.phones)
        for utterance, phones in self._words:
            last = len(phones) - length
            for at in range(last + 1):
                found = phones[at : at + length]
                is_placed = (at == 0 or not shape.starts_word) and (
                    at == last or not shape.ends_word
                )
                # Between vowels a "t" is only a flap, which never follows "fif" or "six".
                is_flap = at > 0 and found[0].name == "T" and phones[at - 1].name[0] in "AEIOUR"
                if (
                    tuple(phone.name for phone in found) == shape.phones
                    and is_placed
                    and (length > 2 or not is_flap)
                    and all(phone.end - phone.start >= SHORTEST_PHONE for phone in found[:3])
                    and all(phone.end - phone.start <= LONGEST_PHONE for phone in found)
                ):
                    yield Run(utterance, found)

    def _joined(self, shape: Shape) -> Iterator[Samples]:
        """One person's "fi" of "fish" and "if" of "gift", joined in the middle of the vowel."""
        vowel = next(at for at, name in enumerate(shape.phones) if name[0] in "AEIOU")
        endings = defaultdict(list)
        for run in self._runs(Shape(shape.phones[vowel:], False, shape.ends_word)):
            endings[run.utterance.speaker].append(run)
        for start in self._runs(Shape(shape.phones[: vowel + 1], False, False)):
            own = endings[start.utterance.speaker][:30]
            joins = [_join(start, end) for end in own if end.phones[0] is not start.phones[-1]]
            joins.sort(key=lambda join: -join[0])
            yield from (speech for likeness, speech in joins[:3] if likeness >= LEAST_LIKENESS)


def crossfaded(first: Samples, second: Samples, length: int = FADE) -> Samples:
    ramp = np.linspace(0, 1, length)
    overlap = first[-length:] * (1 - ramp) + second[:length] * ramp
    return np.concatenate([first[:-length], overlap, second[length:]])


def _shapes(word: str) -> list[Shape]:
    """ "-teen" and "-ty" start with the silence of a "t", where a join cannot be heard."""
    phones = tuple(pronounced(word))
    if word in ("fifty", "sixty") or word.endswith("teen"):
        cut = len(phones) - phones[::-1].index("T") - 1
        return [Shape(phones[:cut], True, False), Shape(phones[cut:], False, True)]
    return [Shape(phones, True, True)]


def _join(start: Run, end: Run) -> tuple[float, Samples]:
    """With the two waves in step, and how alike they are there."""
    left, right = start.phones[-1], end.phones[0]
    first = start.utterance.cut(start.phones[0].start, (left.start + left.end + OVERLAP) // 2)
    second = end.samples()[max((right.end - right.start - OVERLAP - FRAME) // 2, 0) :]
    windows = np.lib.stride_tricks.sliding_window_view(second[: OVERLAP + FRAME], OVERLAP)
    own = first[-OVERLAP:]
    likeness = windows @ own / (np.linalg.norm(windows, axis=1) * np.linalg.norm(own) + 1e-12)
    lag = int(likeness.argmax())
    level = rms(own) / rms(windows[lag])
    # Very unlike levels mean that one of the two is not the middle of a vowel.
    score = float(likeness[lag]) if 0.4 < level < 2.5 else 0.0
    return score, crossfaded(first, second[lag:] * level, OVERLAP)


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
