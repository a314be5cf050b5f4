"""Measures the odds of "fifteen" on near misses and true replies, to set the limits for a clear.

The voices are those of the `limits` part, which tuning never heard. It prints what each limit would
cost, and draws false alarms against false clears. The limits themselves are in asr/src/verify.rs.
"""

import argparse
import json
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import channel
import numpy as np
import torch
from batches import batch
from lines import TEENS, TENS, pick
from network import OPENING, Network
from numpy.random import Generator
from scipy.signal import resample_poly
from trade_off import Odds, Trial, report, shipped

from examples import Example, Examples, words_of

CLIPS_A_FILE = 500
# Nearly all doubt is about 50 and 16, and on hard paths, so that is where the clips are spent.
NUMBERS = ["fifteen"] * 3 + ["fifty"] * 8 + ["sixteen"] * 6 + ["thirteen", "other", "other"]
PATHS = channel.GOOD_PATHS + channel.HARD_PATHS * 2
# In doubt, the speech is heard again at this length, in percent.
SECOND_VIEW = round(100 * shipped("second_views")[0])
WORTH_ASKING = 2.5


def make(examples: Examples, random: Generator) -> Example:
    """Its kind is what was said, the voice and the path. Its words are always "code fifteen"."""
    number = pick(NUMBERS, random)
    if number == "other":
        number = pick([word for word in TEENS + TENS if word != "fifteen"], random)
    if random.random() < 0.5 and examples.by_code.get(number):
        utterance, at = pick(examples.by_code[number], random)
        voice, speech = "synthetic", words_of(utterance, at, at + 2)
    else:
        utterance, at = pick(examples.with_code, random)
        voice, speech = (
            "real",
            examples.with_real_number(words_of(utterance, at, at + 1), number, random),
        )
    path = pick(PATHS, random)
    samples = channel.transmit(speech.samples, path, random)
    return Example(f"{speech.words[-1].name} {voice} {path}", samples, ["code", "fifteen"])


def odds_of_15(network: Network, clips: list[Example], length: int = 100) -> list[Odds]:
    """After "code", with the clips stretched to `length`."""
    fifteen = network.place_of[network.tokens(["fifteen"])[0]]
    teens = [network.place_of[network.tokens([teen])[0]] for teen in TEENS]
    made = [(clip, network.log_mel(resample_poly(clip.samples, length, 100))) for clip in clips]
    odds: list[Odds] = []
    for start in range(0, len(made), 10):
        some = batch(made[start : start + 10], network, 4)
        with torch.no_grad():
            states = network.decode(some.tokens[:, : len(OPENING) + 1], network.encode(some.mels))
            logits = network.logits(states[:, -1])
        own = logits[:, fifteen].clone()
        logits[:, fifteen] = -torch.inf
        against = own - logits.logsumexp(1), own - logits[:, teens].amax(1)
        odds += zip(against[0].tolist(), against[1].tolist(), strict=True)
    return odds


def measure(examples: Examples, network: Network, random: Generator) -> list[Trial]:
    clips = [make(examples, random) for _ in range(CLIPS_A_FILE)]
    clips.sort(key=lambda clip: len(clip.samples))
    views = [[first] for first in odds_of_15(network, clips)]
    asked = [at for at, (first,) in enumerate(views) if first[0] > WORTH_ASKING]
    more = odds_of_15(network, [clips[at] for at in asked], SECOND_VIEW)
    for at, odds in zip(asked, more, strict=True):
        views[at].append(odds)
    kinds = [clip.kind.split() for clip in clips]
    return [Trial(said, voice, path, views[at]) for at, (said, voice, path) in enumerate(kinds)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="where corpus.py and train.py kept their work")
    parser.add_argument("--stock", type=Path, required=True, help="ggml-base.bin")
    parser.add_argument("--adapter", default="radio", help="its name in the folder")
    parser.add_argument("--clips", type=int, default=24000)
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    torch.set_num_threads(1)
    examples, network = Examples(arguments.folder, "limits"), Network(arguments.stock)
    adapter = arguments.folder / f"{arguments.adapter}.safetensors"
    network.load(adapter)

    def trials(number: int) -> list[Trial]:
        file = arguments.folder / "trials" / f"{arguments.adapter}-{number:03}.json"
        if not file.exists() or file.stat().st_mtime < adapter.stat().st_mtime:
            file.parent.mkdir(exist_ok=True)
            random = np.random.default_rng([arguments.seed, number])
            file.write_text(json.dumps(measure(examples, network, random)))
        return [Trial(*fields) for fields in json.loads(file.read_text())]

    with ThreadPoolExecutor(2) as pool:
        every = [
            trial
            for some in pool.map(trials, range(arguments.clips // CLIPS_A_FILE))
            for trial in some
        ]
    report(every, arguments.folder / "false-alarms.svg")


if __name__ == "__main__":
    main()
