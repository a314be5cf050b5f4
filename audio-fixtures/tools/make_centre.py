"""Makes a centre that does not exist, with voices, call signs and a radio path of its own.

`week.jsonl` is a scenario of its traffic, and `script.jsonl` says what was said in each clip.
`rivals.jsonl` is a set for `code15 eval` of its crews saying what is nearly a Code 15.
"""

import argparse
import json
import subprocess
from pathlib import Path
from typing import NamedTuple

import numpy as np
from channel import write_mu_law
from numpy.random import Generator
from scipy.signal import butter, hilbert, iirpeak, lfilter, resample_poly, sosfilt
from voices import RATE_HZ, Samples, say


class Crew(NamedTuple):
    unit: str
    said: str
    voice: str
    # In percent. Resampling makes a larger or a smaller talker of one voice.
    size: int


# No tuning hears these voices, unless through this centre's reviews.
CREWS = [
    Crew("Kestrel 4", "Kestrel four", "af_nova", 100),
    Crew("Kestrel 14", "Kestrel fourteen", "flite:slt", 112),
    Crew("Osprey 62", "Osprey sixty-two", "am_eric", 100),
    Crew("Osprey 207", "Osprey two oh seven", "flite:slt", 94),
    Crew("Tarn 9", "Tarn nine", "espeak:en-us+m6", 100),
    Crew("Tarn 31", "Tarn thirty-one", "espeak:en-gb-x-gbclan+m5", 100),
    Crew("Fellside 8", "Fellside eight", "flite:slt", 124),
    Crew("Fellside 40", "Fellside forty", "espeak:en-gb-x-gbcwmd+f3", 100),
]
TRUE = ["code 15."] * 5 + ["we're code 15.", "code 15, thanks."]
RIVALS = ["code 50.", "code 50.", "code 16.", "code 50, thanks.", "code 14.", "not code 15."]
ALARMS = ["code 200!", "code 200, send police!"]
PLACES = ["Askrigg", "Thwaite Bridge", "Garsdale Head", "Keld", "Birkett Mire", "Ravenseat"]
ROUTINE = [
    "mobile to {place}.", "on scene at {place}.", "leaving {place} with one.", "stood down.",
    "clear at {place}.", "{number} minutes from {place}.", "the ford at {place} is flooded.",
    "we need fell rescue at {place}.", "patient is {number}, with a fractured ankle.",
    "returning to {place}.", "handing over at the infirmary.",
]  # fmt: skip
# Each verdict as a reviewer gives it, with its wordings and its share of the traffic.
KINDS = [("safe", TRUE, 0.47), ("code_200", RIVALS, 0.07), ("code_200", ALARMS, 0.04)]
KINDS += [("no_reply", ROUTINE, 0.42)]
MINUTES_APART = 24


def transmit(speech: Samples, random: Generator) -> Samples:
    """A boxy microphone, a mistuned sideband link, a far repeater's echo, whine and CVSD."""
    audio = np.pad(speech, (int(RATE_HZ * random.uniform(0.15, 0.35)), RATE_HZ // 4))
    seconds = np.arange(len(audio)) / RATE_HZ
    audio = audio + 2 * lfilter(*iirpeak(1150, 3, RATE_HZ), audio)
    audio = np.real(hilbert(audio) * np.exp(2j * np.pi * random.uniform(50, 80) * seconds))
    audio = audio + 0.25 * np.roll(audio, int(0.055 * RATE_HZ))
    turns = random.uniform(380, 420) * seconds
    whine = sum(np.sin(2 * np.pi * turns * harmonic) / harmonic for harmonic in (1, 2, 3, 5))
    noise = 0.6 * whine + random.normal(size=len(audio))
    audio = audio / audio.std() + noise / noise.std() * 10 ** (-random.uniform(19, 26) / 20)
    audio = sosfilt(butter(4, [350, 3200], "bandpass", fs=RATE_HZ, output="sos"), audio)
    pcm = (audio / np.abs(audio).max() * 12000).astype("<i2").tobytes()
    raw = ["-t", "raw", "-r", str(RATE_HZ), "-e", "signed", "-b", "16", "-c", "1", "-"]
    for ends in ([*raw, "-t", "cvsd", "-"], ["-t", "cvsd", "-r", str(RATE_HZ), "-", *raw]):
        pcm = subprocess.run(
            ["sox", "-D", *ends], input=pcm, capture_output=True, check=True
        ).stdout
    heard = np.frombuffer(pcm, "<i2").astype(np.float64)
    scaled: Samples = heard / np.abs(heard).max() * random.uniform(0.4, 0.9)
    return scaled


def speak(crew: Crew, endings: list[str], random: Generator) -> tuple[Samples, str]:
    """And its words, as a reviewer would type them."""
    ending = str(random.choice(endings))
    ending = ending.format(place=random.choice(PLACES), number=random.integers(11, 70))
    opening = str(random.choice(["Dispatch, {}, ", "Dispatch {} ", "{}, "]))
    speech = say(opening.format(crew.said) + ending, crew.voice, random.uniform(0.95, 1.3))
    speech = resample_poly(speech, crew.size + int(random.integers(-3, 4)), 100)
    return speech, opening.format(crew.unit) + ending


def write_week(folder: Path, count: int) -> None:
    """One incident for each clip. The dispatcher's questions are given as text."""
    scenario: list[dict[str, object]] = []
    script = []
    for number in range(count):
        random = np.random.default_rng([number, 17])
        crew = CREWS[random.integers(len(CREWS))]
        verdict, endings, _ = KINDS[random.choice(len(KINDS), p=[kind[2] for kind in KINDS])]
        speech, text = speak(crew, endings, random)
        file = f"audio/week-{number:04}.wav"
        write_mu_law(folder / file, transmit(speech, random))
        script.append({"file": file, "text": text, "verdict": verdict})

        status = {"type": "unit_status", "unit": crew.unit, "incident": f"F{number}"}
        question = {"heard": f"{crew.unit}, Unit Contact", "radio_id": "0001"}
        steps: list[tuple[int, dict[str, object]]] = [(0, {"cad": status | {"status": "arrived"}})]
        steps += [] if verdict == "no_reply" else [(300, {**question})]
        steps += [(305, {"audio": file}), (330, {"cad": status | {"status": "available"}})]
        for offset, step in steps:
            minutes, second = divmod(60 * MINUTES_APART * number + offset, 60)
            scenario.append({"at": f"{minutes // 60:02}:{minutes % 60:02}:{second:02}", **step})
    for name, lines in (("week", scenario), ("script", script)):
        (folder / f"{name}.jsonl").write_text("".join(json.dumps(line) + "\n" for line in lines))


def write_rivals(folder: Path, count: int) -> None:
    with (folder / "rivals.jsonl").open("w") as manifest:
        for number in range(count):
            random, crew = np.random.default_rng([number, 50]), CREWS[number % len(CREWS)]
            speech, text = speak(crew, RIVALS[:4], random)
            for draw in range(4):
                file = f"audio/rival-{number:04}-{draw}.wav"
                write_mu_law(folder / file, transmit(speech, random))
                label = {"file": file, "text": text, "asked": crew.unit, "clears": False}
                manifest.write(json.dumps(label) + "\n")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--clips", type=int, default=320)
    parser.add_argument("--rivals", type=int, default=24, help="lines, of 4 clips each")
    arguments = parser.parse_args()
    (arguments.folder / "audio").mkdir(parents=True, exist_ok=True)
    crews = "".join(f"{crew.unit},,\n" for crew in CREWS)
    roster = f"unit,radio_id,role\nDispatch,0001,dispatch\n{crews}"
    (arguments.folder / "roster.csv").write_text(roster)
    write_week(arguments.folder, arguments.clips)
    write_rivals(arguments.folder, arguments.rivals)


if __name__ == "__main__":
    main()
