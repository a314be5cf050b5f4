"""Sounds that are not the talker: what is behind a crew, and what a radio adds."""

import numpy as np
from lines import pick
from numpy.random import Generator
from scipy.signal import lfilter
from voices import RATE_HZ, Samples


def rms(audio: Samples) -> float:
    return float(np.sqrt(np.mean(audio**2))) + 1e-9


def coloured(audio: Samples, spread_db: float, random: Generator) -> Samples:
    """Through a random smooth filter, as a microphone, a mask or a cab would be."""
    size = 1 << len(audio).bit_length()
    gains_db = random.normal(0, spread_db, random.integers(4, 12))
    curve = np.interp(
        np.linspace(0, len(gains_db) - 1, size // 2 + 1), range(len(gains_db)), gains_db
    )
    return np.fft.irfft(np.fft.rfft(audio, size) * 10 ** (curve / 20))[: len(audio)]


def wander(length: int, rate_hz: float, random: Generator) -> Samples:
    """A curve of about unit size that changes course `rate_hz` times a second."""
    points = random.normal(size=int(length / RATE_HZ * rate_hz) + 2)
    return np.interp(np.arange(length) * rate_hz / RATE_HZ, range(len(points)), points)


def background(length: int, random: Generator) -> Samples:
    kinds = [hiss] * 7 + [_weather] * 3 + [_siren] * 3 + [_clatter, _cries] * 2 + [_motor, _monitor]
    noise = pick(kinds, random)(length, random)
    return noise / rms(noise) + random.normal(size=length) * 10 ** random.uniform(-2, -0.4)


def hiss(length: int, random: Generator) -> Samples:
    """It flutters, as a weak signal's does in a moving vehicle."""
    flutter = np.sin(_phase(np.full(length, random.uniform(0.5, 12)), random))
    white = coloured(random.normal(size=length), pick([0.3, 2], random), random)
    return white * (1 + random.uniform(0, 0.8) * flutter)


def tone(length: int, random: Generator) -> Samples:
    pitches_hz = random.uniform(400, 2400, pick([1, 1, 1, 2], random))
    beep: Samples = np.sum([np.sin(_phase(np.full(length, hz), random)) for hz in pitches_hz], 0)
    return np.tanh(beep * pick([0.1, 0.1, 4], random))


def data_burst(length: int, random: Generator) -> Samples:
    """1,200 bits a second, as MDC-1200 and FleetSync send."""
    bits = random.random(length * 1200 // RATE_HZ + 1) < 0.5
    return np.sin(_phase(np.where(bits[np.arange(length) * 1200 // RATE_HZ], 1800.0, 1200), random))


def _phase(hz: Samples, random: Generator) -> Samples:
    phase: Samples = 2 * np.pi * (np.cumsum(hz) / RATE_HZ + random.random())
    return phase


def _weather(length: int, random: Generator) -> Samples:
    """Wind, rain, traffic and surf."""
    gusts = np.exp(wander(length, random.uniform(0.5, 8), random) * random.uniform(0, 0.8))
    return coloured(random.normal(size=length), 8, random) * gusts


def _siren(length: int, random: Generator) -> Samples:
    sweep = np.sin(_phase(np.full(length, 10 ** random.uniform(-0.7, 0.8)), random))
    hz = random.uniform(650, 1400) + random.uniform(100, 550) * np.tanh(
        sweep * pick([1, 1, 30], random)
    )
    phase = _phase(hz, random)
    return (
        np.sin(phase)
        + random.random() * np.sin(2 * phase)
        + random.random() / 2 * np.sin(3 * phase)
    )


def _clatter(length: int, random: Generator) -> Samples:
    """Knocks, ticks and crackle."""
    knocks = (random.random(length) < 10 ** random.uniform(0.2, 1.8) / RATE_HZ) * random.random(
        length
    )
    decay = lfilter([1], [1, -1 + 10 ** random.uniform(-3, -1)], knocks)
    return coloured(random.normal(size=length) * (decay + 0.01), 7, random)


def _cries(length: int, random: Generator) -> Samples:
    """Dogs, babies and birds: a voice with no words."""
    loudness = np.clip(
        wander(length, random.uniform(2, 8), random) + random.uniform(-0.3, 0.6), 0.01, 1.5
    )
    hz = random.uniform(200, 800) * np.exp(0.15 * wander(length, 6, random) + 0.15 * loudness)
    voice = np.tanh(4 * np.sin(_phase(hz, random)) + 2.5) + random.uniform(0, 0.5) * random.normal(
        size=length
    )
    return coloured((voice - voice.mean()) * loudness, 9, random)


def _motor(length: int, random: Generator) -> Samples:
    """Engines, saws and rotors."""
    hz = 10 ** random.uniform(1, 2.3) * np.exp(0.08 * wander(length, 2, random))
    firing = np.sin(_phase(hz, random)) > 0.8
    return coloured(firing * (random.random() * 2 + random.normal(size=length)), 7, random)


def _monitor(length: int, random: Generator) -> Samples:
    pulse = np.sin(_phase(np.full(length, random.uniform(1, 5)), random))
    beeps = tone(length, random)
    return beeps / rms(beeps) * (pulse > random.uniform(-0.3, 0.7)) + 0.02 * random.normal(
        size=length
    )
