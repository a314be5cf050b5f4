"""Makes two sets for `code15 eval` from the real people of the `report` part.

In `replies`, the number is built from their syllables, after words from `make_replies.py`.
`talk` is their own sentences over a digital path, for a word error rate.
"""

import argparse
import json
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from channel import transmit, write_mu_law
from lines import label_words, pick
from make_replies import Label, speak_line, write_set
from utterance import aligned
from voices import Samples

from examples import Examples, Speech, words_of

NUMBERS = ["fifteen"] * 3 + ["fifty"] * 7 + ["sixteen"] * 4 + ["fourteen", "nineteen", "sixty"]


def openings(count: int) -> Iterator[tuple[Speech, Label]]:
    """True replies, up to the end of their "code"."""
    for speech, label in map(speak_line, range(count)):
        words = label_words(str(label["text"]))
        if label["clears"] and (utterance := aligned("", speech, words, phones=False)):
            yield words_of(utterance, 0, words.index("code") + 1), label


def replies(examples: Examples, count: int) -> Iterator[tuple[Samples, Label, int]]:
    random, starts = np.random.default_rng(0), list(openings(60))
    for _ in range(count):
        (opening, label), number = pick(starts, random), pick(NUMBERS, random)
        speech, clears = examples.with_real_number(opening, number, random), number == "fifteen"
        if speech.words[-1].name == number:
            text = " ".join(word.name for word in speech.words)
            kind, phrase = ("safe", "code_15") if clears else ("near_miss", None)
            changed = {
                "voice": "real",
                "text": text,
                "kind": kind,
                "phrase": phrase,
                "clears": clears,
            }
            yield speech.samples, label | changed, 1


def write_talk(folder: Path, examples: Examples, count: int) -> None:
    random = np.random.default_rng(0)
    sentences = [one for one in examples.real if len(one.words) >= 8]
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "roster.csv").write_text("unit\nMedic 21\n")
    with (folder / "manifest.jsonl").open("w") as manifest:
        for at in random.permutation(len(sentences))[:count]:
            speech = words_of(sentences[at])
            write_mu_law(folder / f"{at:04}.wav", transmit(speech.samples, "digital", random))
            text = " ".join(word.name for word in speech.words)
            manifest.write(json.dumps({"file": f"{at:04}.wav", "text": text}) + "\n")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="where corpus.py kept its work")
    parser.add_argument("out", type=Path)
    parser.add_argument("--lines", type=int, default=340, help="4 clips each")
    arguments = parser.parse_args()
    examples = Examples(arguments.folder, "report")
    write_talk(arguments.out / "talk", examples, 40)
    write_set(arguments.out / "replies", replies(examples, arguments.lines))


if __name__ == "__main__":
    main()
