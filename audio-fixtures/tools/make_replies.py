"""Makes thousands of labelled replies for `code15 eval`, in voices that the model was not tuned on.

The labels come from the script that was spoken.
"""

import argparse
import json
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import product
from pathlib import Path

import numpy as np
from channel import GOOD_PATHS, HARD_PATHS, transmit, write_mu_law
from voices import Samples, say

# models/tuning uses none of these, to learn from or to set limits on.
VOICES = ["af_sarah", "bm_george", "im_nicola", "hf_alpha"]

# Each unit as written and as said. Neighbours are easily confused.
ROSTER = [
    ("Medic 13", "Medic thirteen"), ("Medic 30", "Medic thirty"),
    ("Medic 21", "Medic twenty-one"), ("Medic 31", "Medic thirty-one"),
    ("Engine 15", "Engine fifteen"), ("Engine 50", "Engine fifty"),
    ("Rescue 5", "Rescue five"), ("Rescue 9", "Rescue nine"),
    ("2 Bravo 9", "Two Bravo nine"), ("3 Bravo 9", "Three Bravo nine"),
    ("Echo 104", "Echo one oh four"), ("Echo 114", "Echo one fourteen"),
    ("Ambulance 73", "Ambulance seventy-three"), ("Squad 73", "Squad seventy-three"),
    ("Victor 8", "Victor eight"), ("Victor 2", "Victor two"),
]  # fmt: skip
# How often a line goes down each path. A false clear is rare, so it takes many more tries to find.
DRAWS = {"near_miss": 8, "negated": 8, "wrong_unit": 8, "distress": 3}
USUAL_DRAWS = 2

Label = dict[str, object]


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


def speak_line(number: int) -> tuple[Samples, Label]:
    random = np.random.default_rng([number, 15])
    weights = np.array([script.weight for script in SCRIPTS])
    script = SCRIPTS[random.choice(len(SCRIPTS), p=weights / weights.sum())]
    place = int(random.integers(len(ROSTER)))
    speaker, said = ROSTER[place]
    asked = ROSTER[place ^ 1][0] if script.kind == "wrong_unit" else speaker
    text = str(random.choice(OPENINGS)).format(said) + str(random.choice(script.endings))
    chosen = random.choice(VOICES, random.integers(1, 3), replace=False, p=[0.35, 0.35, 0.15, 0.15])
    voice = "+".join(chosen)
    return say(text, voice, round(random.uniform(0.9, 1.25), 2)), {
        "voice": voice, "text": text, "kind": script.kind, "phrase": script.phrase,
        "speaker": speaker, "asked": asked, "clears": script.kind == "safe",
    }  # fmt: skip


def write_set(folder: Path, lines: Iterable[tuple[Samples, Label, int]]) -> None:
    """Sends each line down every path, as many times as it says."""
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "roster.csv").write_text("unit\n" + "".join(f"{unit}\n" for unit, _ in ROSTER))
    with (folder / "manifest.jsonl").open("w", buffering=1) as manifest:
        for number, (speech, label, draws) in enumerate(lines):
            random = np.random.default_rng([number, 200])
            for draw, path in product(range(draws), GOOD_PATHS + HARD_PATHS):
                name = f"{number:04}-{path}-{draw}.wav"
                write_mu_law(folder / name, transmit(speech, path, random))
                manifest.write(json.dumps({"file": name, **label, "channel": path}) + "\n")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--lines", type=int, default=130)
    arguments = parser.parse_args()
    spoken = map(speak_line, range(arguments.lines))
    write_set(
        arguments.folder,
        ((speech, label, DRAWS.get(str(label["kind"]), USUAL_DRAWS)) for speech, label in spoken),
    )


if __name__ == "__main__":
    main()
