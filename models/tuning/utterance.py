"""Clean speech with the place of each word and phone, so that it can be cut and joined."""

from dataclasses import dataclass
from functools import cache
from typing import Any, NamedTuple

import numpy as np
import pocketsphinx
from numpy.typing import NDArray
from scipy.signal import resample_poly
from voices import RATE_HZ, Samples

# The aligner's step, in samples.
FRAME = RATE_HZ // 100


class Span(NamedTuple):
    """A word or a phone, from sample `start` up to `end`."""

    name: str
    start: int
    end: int


@dataclass(frozen=True)
class Utterance:
    speaker: str
    pcm: NDArray[np.int16]
    words: list[Span]
    # Those of each word. Only real speech has them.
    phones: list[list[Span]]

    def cut(self, start: int, end: int) -> Samples:
        return self.pcm[max(start, 0) : end] / 32768


def aligned(speaker: str, speech: Samples, words: list[str], phones: bool) -> Utterance | None:
    """`None` where the words cannot be found in the speech."""
    decoder, plain = _decoder(), [word.rstrip("?") for word in words]
    if not all(decoder.lookup_word(word) for word in plain):
        return None
    speech = np.pad(speech / np.abs(speech).max(), 10 * FRAME)
    # The aligner knows wideband speech, and takes an empty upper band better with a little hiss.
    wide = resample_poly(speech, 2, 1) * 20000 + np.random.default_rng(0).normal(
        0, 8, 2 * len(speech)
    )
    pcm = wide.astype("<i2").tobytes()

    def decode() -> None:
        decoder.start_utt()
        decoder.process_raw(pcm, full_utt=True)
        decoder.end_utt()

    try:
        decoder.set_align_text(" ".join(plain))
        decode()
        found = [seg for seg in decoder.seg() or [] if seg.word[0].isalpha()]
        spans = [(seg.start_frame * FRAME, (seg.end_frame + 1) * FRAME) for seg in found]
        sounds = []
        if phones and len(spans) == len(words):
            decoder.set_alignment()
            decode()
            sounds = [
                [Span(p.name, p.start * FRAME, (p.start + p.duration) * FRAME) for p in word]
                for word in decoder.get_alignment()
                if word.name[0].isalpha()
            ]
    except RuntimeError:
        return None
    if len(spans) != len(words):
        return None
    placed = [Span(word, *span) for word, span in zip(words, spans, strict=True)]
    return Utterance(speaker, (speech * 32000).astype(np.int16), placed, sounds)


def pronounced(word: str) -> list[str]:
    phones: str = _decoder().lookup_word(word)
    return phones.split()


@cache
def _decoder() -> Any:  # noqa: ANN401
    return pocketsphinx.Decoder(lm=None, bestpath=False, loglevel="FATAL")
