"""Puts words into real people's mouths, from the phones that they did say.

A corpus holds few real fifteens, but nearly everyone says "fi", "if", "tee" and "een". Every word
is built the same way, so that a join tells the model nothing about which number it is.
"""

from collections import defaultdict
from itertools import groupby
from typing import NamedTuple

import numpy as np
from lines import pick
from numpy.random import Generator
from utterance import FRAME, Span, Utterance, pronounced
from voices import RATE_HZ, Samples

# A shorter vowel has been swallowed, and would not be heard as the one that the label names.
SHORTEST_VOWEL = 4 * FRAME
LONGEST_PHONE = 40 * FRAME
FADE = FRAME // 2
LEAST_SPEECH = 70 * RATE_HZ


class Run(NamedTuple):
    """Phones that follow one another inside a word."""

    utterance: Utterance
    phones: list[Span]
    starts_word: bool
    ends_word: bool


class Mouth:
    """Every run of phones that one person said."""

    def __init__(self, utterances: list[Utterance]) -> None:
        self.runs: dict[tuple[str, ...], list[Run]] = defaultdict(list)
        for utterance in utterances:
            for phones in utterance.phones:
                names = _marked([phone.name for phone in phones])
                for start in range(len(phones) - 1):
                    for end in range(start + 2, min(start + 7, len(phones)) + 1):
                        if all(map(_is_clear, phones[start:end])):
                            run = Run(utterance, phones[start:end], start == 0, end == len(phones))
                            self.runs[names[start:end]].append(run)

    def can_say(self, word: str) -> bool:
        names = _marked(pronounced(word))
        return all(names[at : at + 2] in self.runs for at in range(len(names) - 1))

    def say(self, word: str, random: Generator) -> Samples:
        """Takes the longest runs it can, and joins them in the middle of a shared phone."""
        names = _marked(pronounced(word))
        longest = pick([3, 4, 4, 4, len(names), len(names)], random)
        speech, start = np.zeros(FADE), 0
        while start < len(names) - 1:
            ends = range(min(start + longest, len(names)), start + 1, -1)
            end = next(end for end in ends if names[start:end] in self.runs)
            is_first, is_last = start == 0, end == len(names)
            runs = self.runs[names[start:end]]
            placed = [r for r in runs if r.starts_word >= is_first and r.ends_word >= is_last]
            run = pick(placed or runs, random)
            first, last = run.phones[0], run.phones[-1]
            piece = run.utterance.cut(
                first.start if is_first else (first.start + first.end) // 2,
                (last.end if is_last else (last.start + last.end) // 2) + FADE,
            )
            speech, start = crossfaded(speech, piece), end - 1
        return crossfaded(speech, np.zeros(FADE))


def mouths(utterances: list[Utterance]) -> list[Mouth]:
    """People who said too little to make most words share with those listed beside them."""
    pools: list[list[Utterance]] = [[]]
    for _, own in groupby(sorted(utterances, key=_speaker), _speaker):
        if sum(len(utterance.pcm) for utterance in pools[-1]) >= LEAST_SPEECH:
            pools.append([])
        pools[-1] += own
    return [Mouth(pool) for pool in pools]


def _speaker(utterance: Utterance) -> str:
    return utterance.speaker


def crossfaded(first: Samples, second: Samples) -> Samples:
    ramp = np.linspace(0, 1, FADE)
    overlap = first[-FADE:] * (1 - ramp) + second[:FADE] * ramp
    return np.concatenate([first[:-FADE], overlap, second[FADE:]])


def _is_vowel(name: str) -> bool:
    return name[0] in "AEIOU"


def _is_clear(phone: Span) -> bool:
    length = phone.end - phone.start
    return length <= LONGEST_PHONE and (length >= SHORTEST_VOWEL or not _is_vowel(phone.name))


def _marked(names: list[str]) -> tuple[str, ...]:
    """A vowel that ends a word is another sound: "-ty" is not "-teen" with its "n" cut off."""
    return (*names[:-1], names[-1] + "$" * _is_vowel(names[-1]))
