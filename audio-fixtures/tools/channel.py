"""Simulated radio paths, and the noises around a crew."""

import subprocess
from pathlib import Path

import numpy as np
from numpy.random import Generator
from scipy.signal import butter, lfilter, resample_poly, sosfilt
from voices import RATE_HZ, Samples

GOOD_PATHS = ("clear", "digital")
HARD_PATHS = ("noisy", "weak")


def transmit(speech: Samples, path: str, random: Generator) -> Samples:
    """One transmission as a donor radio would give it. Levels vary by a few dB on each call."""
    # Resampling moves pitch and formants together, as another speaker's would.
    speech = resample_poly(speech, 100, int(random.integers(94, 107)))
    before, after = (np.zeros(int(RATE_HZ * random.uniform(0.12, 0.4))) for _ in range(2))
    audio = _band(np.concatenate([before, speech, after]), random)
    spread_db = random.uniform(-2, 3)
    if path == "clear":
        audio = _mix(audio, _band(random.normal(size=len(audio)), random), 25 + spread_db)
    elif path == "digital":
        audio = _vocode(_mix(audio, _background(len(audio), random), 22 + spread_db), random)
    elif path == "noisy":
        audio = _mix(audio, _band(_background(len(audio), random), random), 10 + spread_db)
        audio = _band(np.tanh(audio / np.abs(audio).max() * random.uniform(2, 5)), random)
    elif path == "weak":
        flutter = 1 + 0.6 * np.sin(_phase(np.full(len(audio), random.uniform(2, 9)), random))
        hiss = _band(random.normal(size=len(audio)), random) * flutter
        audio = _mix(audio, hiss, 8 + spread_db)
    else:
        raise ValueError(f"unknown path {path!r}: use one of {GOOD_PATHS + HARD_PATHS}")
    if path != "digital" and random.random() < 0.7:
        tail = _band(random.normal(size=int(RATE_HZ * random.uniform(0.05, 0.2))), random)
        audio = np.concatenate([audio, tail * _rms(audio) / _rms(tail) * random.uniform(0.7, 2)])
    scaled: Samples = audio / np.abs(audio).max() * random.uniform(0.3, 0.9)
    return scaled


def write_mu_law(path: Path, audio: Samples) -> None:
    """8 kHz mu-law WAV, as loggers save it. Without dither, so that reruns give the same file."""
    command = ["sox", "-D", *_RAW_PCM, "-", "-e", "mu-law", str(path)]
    subprocess.run(command, input=_to_pcm(audio), check=True)


_RAW_PCM = ("-t", "raw", "-r", str(RATE_HZ), "-e", "signed", "-b", "16", "-c", "1")


def _to_pcm(audio: Samples) -> bytes:
    return (np.clip(audio, -0.98, 0.98) * 32767).astype("<i2").tobytes()


def _rms(audio: Samples) -> float:
    return float(np.sqrt(np.mean(audio**2)))


def _mix(signal: Samples, noise: Samples, down_db: float) -> Samples:
    mixed: Samples = signal + noise * _rms(signal) / _rms(noise) * 10 ** (-down_db / 20)
    return mixed


def _band(audio: Samples, random: Generator) -> Samples:
    edges_hz = [random.uniform(250, 350), random.uniform(2800, 3300)]
    filtered: Samples = sosfilt(butter(4, edges_hz, "bandpass", fs=RATE_HZ, output="sos"), audio)
    return filtered


def _phase(hz: Samples, random: Generator) -> Samples:
    phase: Samples = 2 * np.pi * (np.cumsum(hz) / RATE_HZ + random.random())
    return phase


def _vocode(audio: Samples, random: Generator) -> Samples:
    """Codec 2 stands in for the licensed vocoders of P25 and DMR; GSM for a logger's own codec."""
    pcm = _to_pcm(audio / np.abs(audio).max() * 0.7)
    codec = str(random.choice(["3200", "3200", "3200", "2400", "gsm"]))
    if codec == "gsm":
        steps = [
            ["sox", *_RAW_PCM, "-", "-t", "gsm", "-"],
            ["sox", "-t", "gsm", "-", *_RAW_PCM, "-"],
        ]
    else:
        steps = [["c2enc", codec, "-", "-"], ["c2dec", codec, "-", "-"]]
    for command in steps:
        pcm = subprocess.run(command, input=pcm, capture_output=True, check=True).stdout
    return np.frombuffer(pcm, "<i2").astype(np.float64)


def _background(length: int, random: Generator) -> Samples:
    """A siren, an engine, rain, clatter, a barking dog, or a monitor's alarm."""
    seconds = np.arange(length) / RATE_HZ
    white = random.normal(size=length)
    kind = random.choice(["siren", "siren", "engine", "rain", "clatter", "dog", "alarm"])
    noise: Samples
    if kind == "siren":
        sweep = np.sin(_phase(np.full(length, random.choice([0.25, 0.6, 3.5])), random))
        noise = np.tanh(2 * np.sin(_phase(1050 + 400 * sweep, random)))
    elif kind == "engine":
        firing = np.sin(_phase(random.uniform(20, 130) * (1 + 0.05 * np.sin(seconds)), random))
        noise = lfilter([1], [1, -0.9], white * (0.3 + (firing > 0.6)))
    elif kind == "rain":
        noise = lfilter(
            [1], [1, -random.uniform(0, 0.9)], white * np.abs(random.normal(size=length))
        )
    elif kind == "clatter":
        knocks = random.random(length) < random.uniform(3, 12) / RATE_HZ
        noise = white * (0.03 + lfilter([1], [1, -0.995], knocks * random.random(length)))
    elif kind == "dog":
        bark = np.clip(np.sin(_phase(np.full(length, random.uniform(1, 3)), random)) - 0.4, 0, 1)
        voice = np.tanh(4 * np.sin(_phase(random.uniform(280, 550) * (1 + bark / 2), random)) + 2)
        noise = bark * (voice + 0.2 * white) + 0.01 * white
    else:
        beeping = (seconds * random.uniform(1, 4)) % 1 < 0.3
        noise = beeping * np.sin(2 * np.pi * random.uniform(600, 2400) * seconds) + 0.1 * white
    return noise
