"""Endless examples: clean speech is cut, joined and sent down a new radio path each time."""

from collections import defaultdict
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import corpus
import noises
import numpy as np
import paths
from lines import TEENS, TENS, label_words, line, pick
from noises import rms
from numpy.random import Generator
from splice import FADE, Syllables, crossfaded
from utterance import FRAME, Span, Utterance
from voices import RATE_HZ, Samples

# What the model writes for speech that a tone or a fault has replaced, or that is not words.
LOST = "..."
CONFUSABLE = {*TEENS, *TENS}
CLOSE_NUMBERS = ["fifteen"] * 6 + ["fifty"] * 5 + ["sixteen"] * 3
# Only a confident "fifteen" clears, so most is learnt from the rivals that come nearest to one.
RIVALS = ["fifteen"] * 6 + ["fifty"] * 6 + ["sixteen"] * 5 + ["thirteen"]
# The product hears longer speech in stretches.
LONGEST = 10 * RATE_HZ
# Codes must be told apart in the worst noise. Ordinary talk would only be guessed at there.
ROUTES = {"real_talk": paths.GENTLE, "radio_talk": paths.GENTLE, "rival_run": paths.HARSH}


@dataclass(frozen=True)
class Speech:
    samples: Samples
    words: list[Span]

    def then(self, other: "Speech", pause_s: float = 0) -> "Speech":
        first = np.pad(self.samples, (0, FADE + int(pause_s * RATE_HZ)))
        shift = len(first) - FADE
        moved = [Span(name, start + shift, end + shift) for name, start, end in other.words]
        return Speech(crossfaded(first, other.samples), self.words + moved)


@dataclass(frozen=True)
class Example:
    kind: str
    samples: Samples
    words: list[str]
    # A confusable number that is to count no more than any other word.
    unstressed: str = ""
    # Then it is to be heard as the model heard it before tuning, and no more surely.
    is_rehearsal: bool = False


def words_of(utterance: Utterance, first: int = 0, last: int | None = None) -> Speech:
    """From word `first` up to `last`, at unit power, with the soft edges of the end words."""
    every, words = utterance.words, utterance.words[first:last]
    after = first + len(words)
    start = max(words[0].start - 6 * FRAME, every[first - 1].end if first else 0)
    end = min(
        words[-1].end + 8 * FRAME, every[after].start if every[after:] else len(utterance.pcm)
    )
    samples = utterance.cut(start, end)
    return Speech(
        samples / rms(samples), [Span(w.name, w.start - start, w.end - start) for w in words]
    )


def through_number(utterance: Utterance, first: int, number: int, goes_on: bool = False) -> Speech:
    """From word `first` to word `number`, or to the word after it if it `goes_on`.

    It always does before a nasal: cut out of "fifty nine", "fifty" is a "fifteen".
    """
    following = [word.name for word in utterance.words[number + 1 :]]
    goes_on |= bool(following) and following[0].startswith(("n", "m", "hundred"))
    return words_of(utterance, first, number + 1 + goes_on)


class Examples:
    """Those of one part of the corpus."""

    def __init__(self, folder: Path, part: str) -> None:
        self.real = corpus.load(folder, part, "real")
        self.real_numbers = [one for one in self.real if CONFUSABLE & {w.name for w in one.words}]
        self.replies = corpus.load(folder, part, "*-reply") + corpus.load(
            folder, part, "kokoro-reply"
        )
        self.codes = corpus.load(folder, part, "*-code")
        self.traffic = corpus.load(folder, part, "*-traffic")
        # Where "code" is followed by a number, by that number.
        self.by_code: dict[str, list[tuple[Utterance, int]]] = defaultdict(list)
        for one in self.codes + self.replies:
            for at, word in enumerate(one.words[:-1]):
                if word.name == "code":
                    self.by_code[one.words[at + 1].name].append((one, at))
        self.with_code = [place for places in self.by_code.values() for place in places]
        self.openings = [(one, at) for one, at in self.with_code if at > 1]
        self.syllables = Syllables(self.real)

    def make(self, mix: dict[str, float], random: Generator) -> Example:
        """`mix` has the share of each kind, by the name of the method that makes it."""
        shares = np.array(list(mix.values()))
        return self.of_kind(str(random.choice(list(mix), p=shares / shares.sum())), random)

    def of_kind(self, kind: str, random: Generator) -> Example:
        speech: Speech = getattr(self, kind)(random)
        words, lost = [word.name for word in speech.words], None
        if len(words) > 2 and random.random() < 0.05:
            at = int(random.integers(1, len(words)))
            gone = speech.words[at]
            if gone.end - gone.start > 12 * FRAME:
                words[at], lost = LOST, range(gone.start, gone.end)
        babble = partial(self._babble, random)
        samples = paths.transmit(
            speech.samples, random, babble, lost, ROUTES.get(kind, paths.USUAL)
        )
        return Example(kind, samples, words)

    def _babble(self, random: Generator) -> Samples:
        talkers = [np.resize(self._talk(random).samples, 3 * RATE_HZ) for _ in range(5)]
        return np.asarray(np.sum(talkers, axis=0))

    def _talk(self, random: Generator) -> Speech:
        """A centre tunes with no corpus of real speech."""
        return self.real_talk(random) if self.real else self.radio_talk(random)

    def synthetic_code(self, random: Generator) -> Speech:
        """Short examples are cheap, so most of the practice at 15, 50 and 16 is on these."""
        number = label_words(line("code_number", random))[0]
        utterance, at = pick(self.by_code.get(number) or self.with_code, random)
        if len(utterance.words) <= 4:
            return words_of(utterance)
        return through_number(utterance, at, at + 1)

    def real_code(self, random: Generator) -> Speech:
        """After "code" comes a real person's number, or now and then any word of theirs."""
        utterance, at = pick(self.with_code, random)
        lead = words_of(utterance, at, at + 1)
        if random.random() < 0.1:
            other = pick(self.real, random)
            at = other.words.index(max(other.words, key=lambda word: word.end - word.start))
            return lead.then(words_of(other, at, at + 1))
        return self.with_real_number(lead, line("code_number", random), random)

    def number_run(self, random: Generator) -> Speech:
        """Close numbers one after another: twice the practice of single codes, for the time."""
        return self._run(CLOSE_NUMBERS, random)

    def rival_run(self, random: Generator) -> Speech:
        """The same, with more of 50 and 16, and always down a hard or a digital path."""
        return self._run(RIVALS, random)

    def _run(self, numbers: list[str], random: Generator) -> Speech:
        run = Speech(np.zeros(FADE), [])
        for _ in range(random.integers(3, 6)):
            number = pick([*numbers, pick(TEENS, random), pick(TENS, random)], random)
            if self.syllables.can_say(number) and (
                random.random() < 0.6 or not self.by_code.get(number)
            ):
                word = self._said(number, random)
            else:
                utterance, at = pick(self.by_code.get(number) or self.with_code, random)
                word = through_number(utterance, at + 1, at + 1, random.random() < 0.5)
            run = run.then(word, random.uniform(0, 0.1))
        return run

    def with_real_number(self, lead: Speech, number: str, random: Generator) -> Speech:
        words = label_words(number)
        if all(map(self.syllables.can_say, words)):
            for word in words:
                lead = lead.then(self._said(word, random), pick([0, 0, 0.03, 0.08], random))
        return lead

    def _said(self, word: str, random: Generator) -> Speech:
        samples = self.syllables.say(word, random)
        level = 10 ** (random.normal(0, 2) / 20) / rms(samples)
        return Speech(samples * level, [Span(word, 0, len(samples))])

    def reply(self, random: Generator) -> Speech:
        return words_of(pick(self.replies + self.codes[::4], random))

    def rejoined_reply(self, random: Generator) -> Speech:
        """One line's opening with another's ending, so that no opening foretells its code."""
        utterance, at = pick(self.openings, random)
        if random.random() < 0.5:
            return self.with_real_number(
                words_of(utterance, 0, at + 1), line("code_number", random), random
            )
        ending = words_of(*pick(self.with_code, random))
        return words_of(utterance, 0, at).then(ending, random.uniform(0, 0.15))

    def radio_talk(self, random: Generator) -> Speech:
        return words_of(pick(self.traffic, random))

    def real_talk(self, random: Generator) -> Speech:
        # Of two, the longer: a long recording has more to give.
        utterance = max(
            pick(self.real, random), pick(self.real, random), key=lambda one: len(one.words)
        )
        count = int(random.integers(2, pick([10, 14, 14, 26], random)))
        first = int(random.integers(max(len(utterance.words) - count, 0) + 1))
        return _shortened(utterance, first, count)

    def real_number_talk(self, random: Generator) -> Speech:
        utterance = pick(self.real_numbers, random)
        at = pick(
            [at for at, word in enumerate(utterance.words) if word.name in CONFUSABLE], random
        )
        return _shortened(
            utterance, max(at - int(random.integers(3)), 0), int(random.integers(3, 6))
        )

    def two_sentences(self, random: Generator) -> Speech:
        """A pause is not the end: what follows a code may take it back."""
        first = pick([self.reply, self.synthetic_code, self.radio_talk], random)(random)
        second = pick([self.reply, self.synthetic_code, self.radio_talk, self._talk], random)(
            random
        )
        if len(first.samples) + len(second.samples) > LONGEST:
            return first
        quieter = Speech(second.samples * random.uniform(0.4, 1.2), second.words)
        return first.then(quieter, random.uniform(0.1, 0.9))

    def garble(self, random: Generator) -> Speech:
        """Encrypted or broken frames, which must not be written as the likeliest sentence."""
        samples = pick([self.reply, self._talk], random)(random).samples[: 2 * RATE_HZ]
        frames = np.array_split(samples, max(len(samples) // (pick([2, 4], random) * FRAME), 1))
        shuffled = np.concatenate([frames[at] for at in random.permutation(len(frames))])
        return Speech(shuffled, [Span(LOST, 0, len(shuffled))])

    def nothing(self, random: Generator) -> Speech:
        kind = pick([noises.background, noises.background, noises.data_burst, noises.tone], random)
        bursts = [
            kind(int(RATE_HZ * random.uniform(0.15, 0.6)), random)
            for _ in range(random.integers(1, 4))
        ]
        gap = 0 if kind is noises.background else int(RATE_HZ * random.uniform(0, 0.4))
        return Speech(np.concatenate([np.pad(burst, (0, gap)) for burst in bursts]), [])


def _shortened(utterance: Utterance, first: int, count: int) -> Speech:
    latest = utterance.words[first].start + LONGEST * 0.85
    fitting = sum(word.end <= latest for word in utterance.words[first : first + count])
    return words_of(utterance, first, first + max(fitting, 1))
