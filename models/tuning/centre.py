"""Examples for one centre: its own clips, rivals that sound like them, and rehearsal."""

from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
from imitation import Imitation
from lines import label_words, pick
from noises import background, coloured, rms
from numpy.random import Generator
from own_lines import Line, rivals_of
from reviews import place_of
from scipy.signal import resample_poly
from voices import Samples

from examples import Example, Examples

# A crew's own near miss is worth far more than one more true reply.
NEAR_MISS_REPEATS = 3


class Clip(NamedTuple):
    samples: Samples
    words: list[str]


class CentreExamples(Examples):
    def __init__(
        self, folder: Path, clips: list[Clip], lines: list[Line], code: list[str], path: Imitation
    ) -> None:
        super().__init__(folder, "train")
        self.lines, self.code, self.path = lines, code, path
        near = [[*code[:-1], rival] for rival in rivals_of(code[-1])]
        misses = [c for c in clips if any(place_of(one, c.words) is not None for one in near)]
        self.clips = clips + misses * (NEAR_MISS_REPEATS - 1)

    def of_kind(self, kind: str, random: Generator) -> Example:
        if kind == "review":
            samples, words = pick(self.clips, random)
            # Nearly every reply is the safe code, which must not become the guess for any reply.
            return Example(kind, _varied(samples, random), words, unstressed=self.code[-1])
        if kind == "own_line" and self.lines:
            line = pick(self.lines, random)
            return Example(kind, self.path.transmit(line.samples, random), label_words(line.text))
        if kind in ("own_line", "own_run"):
            run = self.rival_run(random)
            words = [word.name for word in run.words]
            return Example(kind, self.path.transmit(run.samples, random), words)
        return replace(super().of_kind(kind, random), is_rehearsal=True)


def _varied(clip: Samples, random: Generator) -> Samples:
    """It has been down a radio path already, so it is changed only enough not to be memorised."""
    audio = resample_poly(clip, int(random.integers(38, 43)), 40)
    audio = coloured(audio, random.uniform(0, 3), random)
    if random.random() < 0.4:
        noise = background(len(audio), random)
        audio = audio + noise / rms(noise) * rms(audio) * 10 ** (-random.uniform(14, 30) / 20)
    return np.asarray(audio)
