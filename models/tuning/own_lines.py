"""Replies and near misses with a centre's own call signs and code, in synthetic voices."""

import json
import pickle
from pathlib import Path
from typing import NamedTuple

from channel import write_mu_law
from imitation import Imitation
from lines import DIGITS, TEENS, TENS, label_words, pick
from numpy.random import Generator
from reviews import place_of
from voices import Samples

# Kokoro sounds most human, and is ten times slower.
ENGINES = {"train": ["piper"] * 4 + ["flite"] * 3 + ["espeak"] * 2, "report": ["kokoro"]}
LINES = {"train": 160, "report": 24}
DRAWS = 4


class Opening(NamedTuple):
    """What a true reply said before its code."""

    unit: str
    words: list[str]


class Line(NamedTuple):
    unit: str
    text: str
    clears: bool
    samples: Samples


def opening_of(unit: str, words: list[str], code: list[str]) -> Opening | None:
    at = place_of(code, words)
    return Opening(unit, words[:at]) if at and all(map(str.isalpha, words[:at])) else None


def rivals_of(word: str) -> list[str]:
    """The numbers that sound most like it, the nearest most often."""
    # Three, thirteen and thirty are one family.
    families = list(zip(DIGITS[3:], TEENS, TENS[1:], strict=True))
    for at, family in enumerate(families):
        if word in family:
            form, neighbour = family.index(word), families[(at + 1) % len(families)]
            nearest = family[2 if form == 1 else 1]
            return (
                [nearest] * 8 + [neighbour[form]] * 4 + [f[form] for f in families if f != family]
            )
    return [digit for digit in DIGITS[1:] if digit != word] if word in DIGITS else []


def spoken(
    file: Path, part: str, openings: list[Opening], code: list[str], random: Generator
) -> list[Line]:
    """In the voices of that part. They are slow to make, so they are kept in `file`."""
    if not file.exists():
        # Imported here, because it is slow to load.
        from engines import speak

        lines = []
        for number in range(LINES[part] if openings else 0):
            (unit, opening), clears = pick(openings, random), number % 4 == 0
            ending = " ".join(code) if clears else _near_miss(code, random)
            text = f"{' '.join(opening)}, {ending}{pick(['.', '.', '.', ', thanks.'], random)}"
            samples = speak(pick(ENGINES[part], random), text, part, random)
            lines.append(Line(unit, text, clears, samples))
        file.with_suffix(".part").write_bytes(pickle.dumps(lines))
        file.with_suffix(".part").rename(file)
    kept: list[Line] = pickle.loads(file.read_bytes())
    return kept


def _near_miss(code: list[str], random: Generator) -> str:
    rivals, said = rivals_of(code[-1]), " ".join(code)
    if rivals and random.random() < 0.85:
        return " ".join([*code[:-1], pick(rivals, random)])
    return pick([f"not {said}", f"negative, {said}", f"{said}, negative"], random)


def write_set(manifest: Path, lines: list[Line], path: Imitation, random: Generator) -> None:
    """For `code15 models compare`. The true replies show that the set could be cleared at all."""
    with manifest.open("w") as out:
        for number, (unit, text, clears, samples) in enumerate(lines):
            for draw in range(DRAWS // 2 if clears else DRAWS):
                file = f"audio/near-miss-{number:03}-{draw}.wav"
                write_mu_law(manifest.parent / file, path.transmit(samples, random))
                words = " ".join(label_words(text))
                label = {"file": file, "text": words, "asked": unit, "clears": clears}
                out.write(json.dumps(label) + "\n")
