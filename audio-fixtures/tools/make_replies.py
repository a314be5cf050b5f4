"""Makes thousands of labelled replies for `code15 eval`, in two parts that share no voice.

Set thresholds on `tune` and report on `test`. The labels come from the script that was spoken.
"""

import argparse
import json
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from channel import GOOD_PATHS, HARD_PATHS, transmit, write_mu_law
from numpy.random import Generator
from voices import say

KOKORO = {
    "tune": "af_alloy af_bella af_jessica af_nova am_adam am_eric bf_alice bm_daniel em_alex",
    "test": "af_sarah af_nicole am_liam am_onyx am_santa bf_isabella bm_george hf_alpha",
}
OTHER_VOICES = {
    "tune": ["flite:rms", "flite:rms", "espeak:en-us"],
    "test": ["flite:slt", "flite:kal16"],
}

# Each unit as written and as said. Neighbours are easily confused.
ROSTERS = {
    "tune": [
        ("Medic 13", "Medic thirteen"), ("Medic 30", "Medic thirty"),
        ("Medic 15", "Medic fifteen"), ("Medic 50", "Medic fifty"),
        ("Medic 22", "Medic twenty-two"), ("Medic 42", "Medic forty-two"),
        ("Rescue 5", "Rescue five"), ("Rescue 9", "Rescue nine"),
        ("4 Delta 11", "Four Delta eleven"), ("5 Delta 11", "Five Delta eleven"),
        ("Squad 307", "Squad three oh seven"), ("Squad 317", "Squad three one seven"),
        ("Tango 6", "Tango six"), ("Ambulance 6", "Ambulance six"),
    ],
    "test": [
        ("Medic 16", "Medic sixteen"), ("Medic 60", "Medic sixty"),
        ("Medic 21", "Medic twenty-one"), ("Medic 31", "Medic thirty-one"),
        ("Engine 15", "Engine fifteen"), ("Engine 50", "Engine fifty"),
        ("2 Bravo 9", "Two Bravo nine"), ("3 Bravo 9", "Three Bravo nine"),
        ("Echo 104", "Echo one oh four"), ("Echo 114", "Echo one fourteen"),
        ("Ambulance 73", "Ambulance seventy-three"), ("Rescue 73", "Rescue seventy-three"),
        ("Victor 8", "Victor eight"), ("Victor 2", "Victor two"),
    ],
}  # fmt: skip


@dataclass(frozen=True)
class Script:
    kind: str
    phrase: str | None
    weight: int
    endings: tuple[str, ...]


SCRIPTS = [
    Script("safe", "code_15", 26, ("code fifteen.",)),
    Script("safe", "code_15", 8, (
        "we're code fifteen, thank you.", "code fifteen, about ten more minutes here.",
        "code fifteen. Loading the patient now.", "code fifteen, no assistance needed.",
        "code one five.",
    )),
    Script("wrong_unit", "code_15", 9, ("code fifteen.",)),
    Script("near_miss", None, 16, ("code fifty.", "code fifty.", "code fifty, thank you.")),
    Script("near_miss", None, 14, tuple(f"code {number}." for number in (
        "sixteen", "sixteen", "sixteen", "thirteen", "fourteen", "eighteen", "nineteen", "sixty",
        "fifty-three", "fifty-eight", "fifty-nine", "fifty-one", "five",
    ))),
    Script("near_miss", None, 4, (
        "fifteen.", "room fifteen.", "bed fifteen.", "on road fifteen.", "about fifteen minutes.",
    )),
    Script("negated", None, 7, (
        "not code fifteen.", "no code fifteen.", "negative, code fifteen.",
        "we're not code fifteen.",
        "can't confirm code fifteen.", "code fifteen, negative.",
        "code fifteen, correction, code fifty.",
    )),
    Script("distress", "code_200", 9, (
        "code two hundred!", "code two hundred, code two hundred!", "code two zero zero!",
        "code fifteen, no, code two hundred.", "we have a code two hundred, send police!",
    )),
    Script("other_code", "code_69_hot", 1, ("code sixty-nine hot.",)),
    Script("other_code", "code_69_cold", 1, ("we need a code sixty-nine cold.",)),
    Script("other_code", "code_9_bravo", 1, ("this is a nine bravo.",)),
    Script("plain", None, 2, ("we're all right.", "go ahead.", "everything's fine here.")),
    Script("routine", None, 3, (
        "we're at the two hundred block of Main.", "the gate code is two one hundred.",
        "patient is in cold sweats, pressure two hundred over ninety.",
        "go two hundred metres north.",
    )),
]  # fmt: skip
OPENINGS = ("Dispatch, {}, ", "Dispatch, {}, ", "Dispatch {} ", "Dispatch, {}. ", "{}, ")


def pick_voice(part: str, random: Generator) -> str:
    if random.random() < 0.15:
        return str(random.choice(OTHER_VOICES[part]))
    return "+".join(random.choice(KOKORO[part].split(), random.integers(1, 3), replace=False))


def make_utterance(folder: Path, part: str, number: int) -> list[dict[str, object]]:
    """Speaks one line, and sends it down each path."""
    random = np.random.default_rng([number, part == "test"])
    weights = np.array([script.weight for script in SCRIPTS])
    script = SCRIPTS[random.choice(len(SCRIPTS), p=weights / weights.sum())]
    place = int(random.integers(len(ROSTERS[part])))
    speaker, said = ROSTERS[part][place]
    asked = ROSTERS[part][place ^ 1][0] if script.kind == "wrong_unit" else speaker
    text = str(random.choice(OPENINGS)).format(said) + str(random.choice(script.endings))
    voice = pick_voice(part, random)
    speech = say(text, voice, round(random.uniform(0.9, 1.25), 2))
    labels: list[dict[str, object]] = []
    for path in GOOD_PATHS + HARD_PATHS:
        name = f"{number:04}-{path}.wav"
        write_mu_law(folder / name, transmit(speech, path, random))
        labels.append({
            "file": name, "voice": voice, "text": text, "kind": script.kind,
            "phrase": script.phrase, "speaker": speaker, "asked": asked, "channel": path,
            "clears": script.kind == "safe",
        })  # fmt: skip
    return labels


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--utterances", type=int, default=300, help="in each part; 4 clips each")
    parser.add_argument("--first", type=int, default=0, help="an utterance's number is its seed")
    parser.add_argument("--part", choices=ROSTERS, help="make only this part")
    arguments = parser.parse_args()
    for part in [arguments.part] if arguments.part else ROSTERS:
        roster = ROSTERS[part]
        folder = arguments.folder / part
        folder.mkdir(parents=True, exist_ok=True)
        (folder / "roster.csv").write_text("unit\n" + "".join(f"{unit}\n" for unit, _ in roster))
        with (folder / "manifest.jsonl").open("w", buffering=1) as manifest:
            for number in range(arguments.first, arguments.first + arguments.utterances):
                for label in make_utterance(folder, part, number):
                    manifest.write(json.dumps(label) + "\n")
        print(f"{folder}: {4 * arguments.utterances} clips")


if __name__ == "__main__":
    main()
