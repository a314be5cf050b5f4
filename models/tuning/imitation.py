"""A centre's radio path, imitated from its clips: their tone, their noise and how loud that is.

Reviews hold few near misses. Without rivals that sound like the centre, a model could learn that
whatever sounds like the centre is a Code 15.
"""

from typing import NamedTuple

import numpy as np
import paths
from lines import pick
from noises import rms
from numpy.random import Generator
from scipy.ndimage import gaussian_filter1d
from scipy.signal import resample_poly, spectrogram
from voices import RATE_HZ, Samples

WINDOW = 256
# A gain beyond this would only raise what the voice lacks.
MOST_GAIN_DB = 20
CLIPS_AVERAGED = 8


class Sound(NamedTuple):
    """Power at each frequency, where the speech has a total of one."""

    speech: Samples
    noise: Samples


def sound_of(clip: Samples) -> Sound:
    padded = np.pad(clip, (0, max(WINDOW - len(clip), 0)))
    frames = spectrogram(padded, window="hann", nperseg=WINDOW, noverlap=WINDOW // 2)[2].T + 1e-14
    frames = frames[np.argsort(frames.sum(1))]
    speech, noise = frames[len(frames) // 2 :].mean(0), frames[: len(frames) // 8 + 1].mean(0)
    return Sound(speech / speech.sum(), noise / speech.sum())


class Imitation:
    def __init__(self, clips: list[Samples]) -> None:
        self.sounds = [sound_of(clip) for clip in clips]

    def transmit(self, speech: Samples, random: Generator) -> Samples:
        audio = paths.in_room(resample_poly(speech, int(random.integers(37, 44)), 40), random)
        audio = np.pad(audio, random.integers(RATE_HZ // 10, RATE_HZ // 3, 2))
        # One clip's spectrum is mostly that of its words.
        wanted = np.mean([pick(self.sounds, random).speech for _ in range(CLIPS_AVERAGED)], axis=0)
        gains = gaussian_filter1d(wanted, 2) / gaussian_filter1d(sound_of(audio).speech, 5)
        audio = _filtered(audio, np.minimum(gains, 10 ** (MOST_GAIN_DB / 10)))
        # A spectrum does not show distortion, so some of each kind is tried.
        if random.random() < 0.3:
            audio = np.tanh(audio / random.uniform(1, 3))
        if random.random() < 0.2:
            audio = paths.vocoded(audio, random)
        floor = pick(self.sounds, random).noise
        level = np.sqrt(floor.sum()) * 10 ** (random.uniform(-2, 6) / 20)
        noise = _filtered(random.normal(size=len(audio)), floor) * level
        return paths.recorded(audio / rms(audio) + noise, random)


def _filtered(audio: Samples, powers: Samples) -> Samples:
    """At unit power."""
    size = 1 << len(audio).bit_length()
    curve = np.interp(np.linspace(0, len(powers) - 1, size // 2 + 1), range(len(powers)), powers)
    filtered = np.fft.irfft(np.fft.rfft(audio, size) * np.sqrt(curve))[: len(audio)]
    return filtered / rms(filtered)
