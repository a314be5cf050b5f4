"""Makes routine police, fire and EMS calls of 1 to 50 s that hold none of the gateway's phrases.

They are full of near misses: "code three", "two hundred block", "Engine fifteen". The manifest
gives a word error rate, and `archive.wav`, which holds them all, must alert and clear nothing.
"""

import argparse
import json
import re
from pathlib import Path

import numpy as np
from channel import transmit, write_mu_law
from numpy.random import Generator
from voices import RATE_HZ, say

SENTENCES = (
    "{unit}, respond code three to {place} for {trouble}.",
    "{unit} is on scene at {place}, nothing showing.",
    "{unit}, show us code four.",
    "Control, {unit}, we are about two hundred feet from the road.",
    "The patient is a sixty-nine year old {person} with {trouble}.",
    "Caller states the {person} left on foot toward {place} about fifteen minutes ago.",
    "{unit}, can you make contact with the owner of unit fifteen?",
    "Go to two hundred Oak Street, the door code is {number} {number}.",
    "Copy that.",
    "Ten four.",
    "Negative, the road is closed at {place}, come in from the north side.",
    "Be advised there is a second caller reporting {trouble}.",
    "Blood pressure is two hundred over one hundred, and the skin is cold.",
    "{unit} will be out with a blue pickup, two occupants, near {place}.",
    "We need a tow truck and another unit for traffic control.",
    "All units can go back in service, the alarm company called to say it was a test.",
    "{unit}, what is your location?",
)
FILLERS = {
    "unit": "Engine fifteen|Engine twenty-one|Ladder nine|Car fifty|Battalion two|Adam thirty-one",
    "place": "the two hundred block of Main|Highway sixty-nine|the high school|Route fifteen",
    "trouble": "chest pain|a smell of smoke|trouble breathing|a fall from a ladder|a seizure",
    "person": "male|female|man|woman",
    "number": "one|two|five|nine|fifteen",
}
VOICES = ("flite:rms", "flite:slt", "flite:kal16")


def compose(random: Generator) -> str:
    count = random.choice([1, 1, 1, 1, 1, 2, 2, 3, 5, 11])
    text = " ".join(random.choice(SENTENCES, count, replace=False))
    return re.sub(r"\{(\w+)\}", lambda slot: str(random.choice(FILLERS[slot[1]].split("|"))), text)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--calls", type=int, default=120)
    arguments = parser.parse_args()
    arguments.folder.mkdir(parents=True, exist_ok=True)
    archive = []
    with (arguments.folder / "manifest.jsonl").open("w") as manifest:
        for number in range(arguments.calls):
            random = np.random.default_rng(number)
            text, voice = compose(random), str(random.choice(VOICES))
            path = str(random.choice(["digital", "digital", "digital", "noisy", "weak"]))
            audio = transmit(say(text, voice, round(random.uniform(1.0, 1.25), 2)), path, random)
            write_mu_law(arguments.folder / f"{number:04}.wav", audio)
            label = {"file": f"{number:04}.wav", "text": text, "voice": voice, "channel": path}
            manifest.write(json.dumps(label) + "\n")
            archive += [audio, np.zeros(3 * RATE_HZ)]
    write_mu_law(arguments.folder / "archive.wav", np.concatenate(archive))


if __name__ == "__main__":
    main()
