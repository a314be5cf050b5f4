"""Makes labelled replies in the words of examples/status-check.toml, for `code15 eval`.

The voices are those that the model was not tuned on. The labels come from the script.
"""

import argparse
from collections.abc import Iterator
from itertools import count, cycle, islice
from pathlib import Path

import numpy as np
from make_replies import ROSTER, VOICES, Label, Script, write_set
from voices import Samples, say

# Here a script's weight is its number of lines, which take its endings in turn.
SCRIPTS = [
    Script("code_4", "code_15", 24, (
        "code four.", "code four.", "code four.", "we're code four, thank you.",
        "code four, about ten more minutes here.", "code four. Loading the patient now.",
    )),
    Script("ten_4", "check_reply", 14, ("ten four.", "ten four.", "ten four, thank you.")),
    Script("help", "code_200", 12, (
        "ten thirty-three!", "ten thirty-three, ten thirty-three!",
        "we have a ten thirty-three, send police!", "code four, no, ten thirty-three.",
    )),
    Script("near_code_4", None, 48, (
        "code forty.", "code fourteen.", "code five.", "code forty, thank you.",
        "code fourteen, thank you.", "code forty-four.", "code four one.", "code four fifteen.",
        "code forty.", "code fourteen.", "code one.", "code twenty-four.", "code four oh.",
        "code for the door?", "floor four.", "code three.",
    )),
    Script("near_ten_4", None, 36, (
        "ten forty.", "ten fourteen.", "ten five.", "ten forty, thank you.", "ten forty-four.",
        "ten twenty-four.", "ten thirty-four.", "ten one.", "ten more.", "one oh four.",
        "ten fourteen, thank you.", "two four.",
    )),
    Script("negated", None, 16, (
        "not code four.", "no code four.", "negative, code four.", "we're not code four.",
        "code four, negative.", "not ten four.", "negative, ten four.", "ten four, negative.",
    )),
]  # fmt: skip
# How often a line goes down each path. A false clear is rare, so it takes more tries to find.
DRAWS_OF_A_MISS = 2


def lines(seed: int) -> Iterator[tuple[Samples, Label, int]]:
    numbers = count()
    for script in SCRIPTS:
        for ending in islice(cycle(script.endings), script.weight):
            random = np.random.default_rng([next(numbers), seed])
            unit, said = ROSTER[int(random.integers(len(ROSTER)))]
            voice = "+".join(random.choice(VOICES, random.integers(1, 3), replace=False))
            text = f"Dispatch, {said}, {ending}"
            label: Label = {
                "voice": voice, "text": text, "kind": script.kind, "phrase": script.phrase,
                "asked": unit, "clears": script.phrase in ("code_15", "check_reply"),
            }  # fmt: skip
            speech = say(text, voice, round(random.uniform(0.9, 1.25), 2))
            yield speech, label, 1 if script.phrase else DRAWS_OF_A_MISS


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--seed", type=int, default=4, help="chooses the units, voices and speeds")
    arguments = parser.parse_args()
    write_set(arguments.folder, lines(arguments.seed))


if __name__ == "__main__":
    main()
