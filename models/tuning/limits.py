"""Measures the odds of "fifteen" on near misses and true replies, to set the limits for a clear.

The voices are those of the `limits` part, which tuning never heard, and the odds are the real
program's. It prints what each limit would cost, and draws false alarms against false clears. The
limits themselves are in asr/src/verify.rs.
"""

import argparse
import json
import os
import re
import subprocess
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import channel
import numpy as np
import soundfile
from lines import TEENS, TENS, pick
from numpy.random import Generator
from trade_off import Trial, report
from voices import RATE_HZ

from examples import Examples, Speech, through_number, words_of

CLIPS_A_FOLDER = 500
# Nearly all doubt is about 50 and 16, and on hard paths, so that is where the clips are spent.
NUMBERS = ["fifteen"] * 2 + ["fifty"] * 9 + ["sixteen"] * 7 + ["thirteen", "other"]
PATHS = channel.GOOD_PATHS * 2 + channel.HARD_PATHS * 3
# The start of the next word can pass for the end of "-teen". Some lines have one already.
FOLLOWED = 0.12
PROOF = re.compile(r'name="code_15" number_odds=(\[\[.*?\]\])')


def spoken(examples: Examples, random: Generator) -> tuple[str, Speech]:
    """The kind of voice, and "code" with a number."""
    sayable = [word for word in TEENS + TENS if examples.syllables.can_say(word)]
    number = pick(NUMBERS, random)
    if number == "other":
        number = pick([word for word in sayable if word != "fifteen"], random)
    if examples.by_code.get(number) and (random.random() < 0.5 or number not in sayable):
        utterance, at = pick(examples.by_code[number], random)
        voice, speech = "synthetic", through_number(utterance, at, at + 1, goes_on=True)
    else:
        utterance, at = pick(examples.with_code, random)
        lead = words_of(utterance, at, at + 1)
        voice, speech = "real", examples.with_real_number(lead, number, random)
    if len(speech.words) == 2 and random.random() < FOLLOWED:
        other = pick(examples.real, random)
        at = int(random.integers(len(other.words)))
        speech = speech.then(words_of(other, at, at + 1), random.uniform(0.03, 0.2))
    return voice, speech


def write_clips(folder: Path, examples: Examples, random: Generator) -> None:
    """Each is named by what was said, the voice and the path."""
    unfinished = folder.with_suffix(".part")
    unfinished.mkdir(parents=True, exist_ok=True)
    for number in range(CLIPS_A_FOLDER):
        (voice, speech), path = spoken(examples, random), pick(PATHS, random)
        file = unfinished / f"{number:03}-{speech.words[1].name.rstrip('?')}-{voice}-{path}.wav"
        soundfile.write(file, channel.transmit(speech.samples, path, random), RATE_HZ, "ULAW")
    unfinished.rename(folder)


def hear(folder: Path, code15: Path, adapter: Path) -> str:
    """The program's evidence for each clip, followed by a line of JSON that names it."""
    roster = Path(__file__).resolve().parents[2] / "audio-fixtures/roster.csv"
    command: list[str | Path] = [code15, "check", "--json", "--roster", roster, "--model", adapter]
    command += sorted(folder.glob("*.wav"))
    settings = {"CODE15_LOG": "code15_asr=trace", "CODE15_THREADS": "1", "NO_COLOR": "1"}
    return subprocess.check_output(
        command, stderr=subprocess.STDOUT, env=os.environ | settings, text=True
    )


def trials_in(log: str) -> list[Trial]:
    trials = []
    for evidence, finding in re.findall(r"(.*?)^(\{[^\n]*)", log, re.DOTALL | re.MULTILINE):
        _, said, voice, path = Path(json.loads(finding)["file"]).stem.split("-")
        proof = PROOF.search(evidence)
        # "Code one five" has no teen in it, and so infinite odds against the others.
        views = json.loads(proof[1].replace("inf", "Infinity")) if proof else []
        trials.append(Trial(said, voice, path, "is_noisy=true" in evidence, views))
    return trials


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="where corpus.py and train.py kept their work")
    parser.add_argument("--code15", type=Path, required=True, help="the program")
    parser.add_argument("--adapter", default="radio", help="its name in the folder")
    parser.add_argument("--clips", type=int, default=22500)
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    examples = Examples(arguments.folder, "limits")
    adapter = arguments.folder / f"{arguments.adapter}.safetensors"
    changed = max(adapter.stat().st_mtime, arguments.code15.stat().st_mtime)

    def trials(number: int) -> list[Trial]:
        clips = arguments.folder / "trials" / f"{number:03}"
        if not clips.exists():
            write_clips(clips, examples, np.random.default_rng([arguments.seed, number]))
        log = clips / f"{arguments.adapter}.log"
        if not log.exists() or log.stat().st_mtime < changed:
            log.write_text(hear(clips, arguments.code15, adapter))
        return trials_in(log.read_text())

    with ThreadPoolExecutor(os.cpu_count()) as pool:
        each = pool.map(trials, range(arguments.clips // CLIPS_A_FOLDER))
        every = [trial for some in each for trial in some]
    report(every, arguments.folder / "false-alarms.svg")


if __name__ == "__main__":
    main()
