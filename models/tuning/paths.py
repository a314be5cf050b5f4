"""A random radio path, from the talker's room to the recorder's file."""

import io
import subprocess
from collections.abc import Callable
from typing import NamedTuple

import noises
import numpy as np
import soundfile
from lines import pick
from noises import coloured, rms
from numpy.random import Generator
from scipy.signal import butter, fftconvolve, resample_poly, sosfilt
from voices import RATE_HZ, Samples

BANDS = [
    butter(order, [low_hz, high_hz], "bandpass", fs=RATE_HZ, output="sos")
    for order in (2, 4, 4)
    for low_hz in (120, 250, 300, 350, 450)
    for high_hz in (2600, 2900, 3100, 3400, 3700)
]


class Route(NamedTuple):
    """The chances that a path is digital, and that one which is not is hard."""

    digital: float
    hard: float


GENTLE, USUAL, HARSH = Route(0.55, 0.35), Route(0.28, 0.72), Route(0.2, 1)


def transmit(
    speech: Samples,
    random: Generator,
    babble: Callable[[], Samples],
    lost: range | None,
    route: Route,
) -> Samples:
    """`babble` makes other people's talk. A tone or a fault replaces the samples in `lost`."""
    # Resampling moves pitch and formants together, as another speaker's would be.
    stretch = int(np.clip(random.normal(40, 2.6), 34, 47))
    audio = in_room(resample_poly(speech, stretch, 40), random)
    band = pick(BANDS, random)
    audio = sosfilt(band, coloured(audio, random.uniform(0, 5), random))
    audio *= np.exp(noises.wander(len(audio), 3, random) * random.uniform(0, 0.25)) / rms(audio)
    before, after = (
        _samples(0, pick([0.2, 0.2, 0.5], random), random),
        _samples(0.02, pick([0.2, 0.3, 0.3, 0.8], random), random),
    )
    audio = np.pad(audio, (before, after))

    is_digital = random.random() < route.digital
    is_hard = random.random() < (0.1 if is_digital else route.hard)
    noise = noises.background(len(audio), random)
    if random.random() < 0.06:
        noise = np.resize(babble(), len(audio))
    noise = sosfilt(band, noise)
    down_db = random.uniform(5, 14) if is_hard else random.uniform(14, 38 if is_digital else 30)
    audio = audio + noise / rms(noise) * 10 ** (-down_db / 20)
    if random.random() < 0.35:
        audio = sosfilt(band, np.tanh(audio / random.uniform(0.7, 3)))
    if is_digital:
        audio = vocoded(audio, random)
    if lost:
        start, end = (before + at * stretch // 40 for at in (lost.start, lost.stop))
        # Silence in place of a word can be told from a pause only where there is noise to lose.
        audio[start:end] = _fault(len(audio[start:end]), not is_digital, random) * rms(audio)
    return recorded(_keyed(audio, is_digital, random), random)


def recorded(audio: Samples, random: Generator) -> Samples:
    """As a logger or a call recorder saves it."""
    audio = audio / np.abs(audio).max() * random.uniform(0.1, 0.9)
    mp3: dict[str, object] = {
        "format": "MP3",
        "bitrate_mode": "CONSTANT",
        "compression_level": random.uniform(0.8, 0.99),
    }
    plain: list[dict[str, object]] = [
        {"format": "WAV", "subtype": subtype} for subtype in ("ULAW", "ULAW", "PCM_16")
    ]
    gsm: dict[str, object] = {"format": "WAV", "subtype": "GSM610"}
    file = io.BytesIO()
    soundfile.write(file, audio, RATE_HZ, **pick([*plain * 3, mp3, mp3, gsm], random))
    file.seek(0)
    saved: Samples = soundfile.read(file)[0]
    return np.trim_zeros(saved)


def _samples(least_s: float, most_s: float, random: Generator) -> int:
    return int(RATE_HZ * random.uniform(least_s, most_s))


def in_room(speech: Samples, random: Generator) -> Samples:
    if random.random() > 0.2:
        return speech
    decay = np.exp(-np.arange(RATE_HZ // 4) / _samples(0.01, 0.06, random))
    echoes = random.normal(size=len(decay)) * decay * random.uniform(0.01, 0.07)
    echoes[0] = 1
    heard: Samples = fftconvolve(speech, echoes)[: len(speech) + RATE_HZ // 20]
    return heard


def vocoded(audio: Samples, random: Generator) -> Samples:
    """Codec 2 stands in for the licensed vocoders of P25, DMR and NXDN."""
    bits = pick(["3200", "3200", "3200", "3200", "2400", "2400", "1600"], random)
    pcm = (audio / np.abs(audio).max() * 22000).astype("<i2").tobytes() + bytes(640)
    for coder in ("c2enc", "c2dec"):
        pcm = subprocess.run(
            [coder, bits, "-", "-"], input=pcm, capture_output=True, check=True
        ).stdout
    return np.frombuffer(pcm, "<i2").astype(np.float64)


def _fault(length: int, may_be_silent: bool, random: Generator) -> Samples:
    kinds = [noises.tone, noises.tone, noises.hiss, noises.data_burst]
    if may_be_silent and random.random() < 0.3:
        return np.zeros(length)
    sound = pick(kinds, random)(length, random)
    return sound / rms(sound) * random.uniform(0.8, 2.5)


def _keyed(audio: Samples, is_digital: bool, random: Generator) -> Samples:
    """With what a radio sends as its key goes down and up: beeps, IDs and a squelch tail."""

    def edge(hiss_chance: float) -> Samples:
        kind = noises.hiss if random.random() < hiss_chance else None
        if random.random() < 0.07:
            kind = pick([noises.tone, noises.data_burst], random)
        if kind is None:
            return np.zeros(_samples(0, 0.15, random) if random.random() < 0.15 else 0)
        sound = kind(_samples(0.03, 0.2, random), random)
        return sound / rms(sound) * rms(audio) * random.uniform(0.4, 2)

    return np.concatenate([edge(0.04), audio, edge(0.0 if is_digital else 0.55)])
