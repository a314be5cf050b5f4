"""Tunes the shipped adapter on a centre's reviews. docs/learning.md describes the whole path.

It writes a candidate: a folder with the adapter, and the clips that `code15 models` judges it on.
"""

import argparse
import hashlib
import json
import math
import shutil
import sys
from collections import Counter
from pathlib import Path

import corpus
import numpy as np
import own_lines
import reviews
import soundfile
import torch
from centre import CentreExamples, Clip
from imitation import Imitation
from network import OPENING, Network
from reviews import Review, Unusable
from scipy.signal import resample_poly
from spoken import readings, usual_words
from stages import centre_stage
from torch.nn import functional
from train import tune
from voices import RATE_HZ, Samples

from examples import LONGEST

SHIPPED = Path(__file__).resolve().parent.parent / "radio.safetensors"
# More would not be heard in the time, so the newest are taken.
MOST_CLIPS = 3000
# The share of the change that is kept. All of it makes the model too sure of "fifteen".
KEPT = 0.7
# Files of each engine and kind of line, to rehearse on.
REHEARSAL = {
    ("train", "kokoro", "code"): 12,
    ("train", "kokoro", "reply"): 2,
    ("train", "piper", "code"): 8,
    ("train", "piper", "reply"): 4,
    ("train", "piper", "traffic"): 8,
    ("train", "flite", "reply"): 4,
    ("train", "flite", "traffic"): 10,
    ("train", "espeak", "reply"): 3,
    ("train", "espeak", "traffic"): 3,
}


def samples_of(review: Review) -> Samples:
    try:
        samples, rate_hz = soundfile.read(review.file, always_2d=True)
    except soundfile.SoundFileError as error:
        raise Unusable(f"{review.file} cannot be read: {error}") from error
    return np.asarray(resample_poly(samples.mean(axis=1), RATE_HZ, rate_hz))


@torch.no_grad()  # type: ignore[untyped-decorator]
def words_said(network: Network, samples: Samples, text: str) -> list[str]:
    """A reviewer types "104". The shipped model picks how it was said, a number at a time."""
    places = readings(text)
    chosen, audio = [ways[0] for ways in places], None
    for at, ways in enumerate(places):
        if len(ways) == 1:
            continue
        if audio is None:
            audio = network.encode(network.log_mel(samples)[None])
        losses = []
        for way in ways:
            line = torch.tensor(OPENING + network.tokens([*chosen[:at], way, *chosen[at + 1 :]]))
            states = network.decode(line[None, :-1], audio)[0, len(OPENING) - 1 :]
            targets = [network.place_of.get(int(token), 0) for token in line[len(OPENING) :]]
            scores = network.logits(states)
            losses.append(functional.cross_entropy(scores, torch.tensor(targets), reduction="sum"))
        chosen[at] = ways[int(np.argmin(losses))]
    return " ".join(chosen).split()


def clips_of(
    to_learn: list[Review], network: Network, code: list[str], work: Path, left_out: Counter[str]
) -> list[tuple[Review, Clip]]:
    kept = work / "words.json"
    said: dict[str, list[str]] = json.loads(kept.read_text()) if kept.exists() else {}
    clips = []
    left_out[f"only the newest {MOST_CLIPS} are used"] += len(to_learn[:-MOST_CLIPS])
    for review in to_learn[-MOST_CLIPS:]:
        samples = samples_of(review)
        if not RATE_HZ // 4 <= len(samples) <= LONGEST or not samples.any():
            left_out[f"it is silent, very short, or over {LONGEST // RATE_HZ} s long"] += 1
        elif reviews.is_contradicted(review, code):
            left_out["its verdict was corrected, and its words were not"] += 1
        # Nobody talks this fast, and the decoder has room for only so many tokens.
        elif len(usual_words(review.text)) > 4 + 8 * len(samples) / RATE_HZ:
            left_out["its transcript is too long for it"] += 1
        else:
            if review.sha256 not in said:
                said[review.sha256] = words_said(network, samples, review.text)
            clips.append((review, Clip(samples, said[review.sha256])))
    kept.with_suffix(".part").write_text(json.dumps(said))
    kept.with_suffix(".part").rename(kept)
    if len(clips) < reviews.FEWEST_TO_LEARN_FROM:
        reasons = "; ".join(f"{count} because {why}" for why, count in (+left_out).items())
        raise Unusable(f"only {len(clips)} clips can be learnt from. Left out: {reasons}")
    return clips


def write_held_back(candidate: Path, held_back: list[Review]) -> None:
    with (candidate / "held-back.jsonl").open("w") as manifest:
        for review in held_back:
            file = f"audio/{review.file.name}"
            shutil.copyfile(review.file, candidate / file)
            manifest.write(json.dumps(review.label | {"file": file}) + "\n")


def learn(export: Path, folder: Path, stock: Path, named_code: str, seed: int) -> None:
    left_out: Counter[str] = Counter()
    every = reviews.read(export, left_out)
    to_learn, held_back = reviews.split(every, left_out)
    code = usual_words(named_code) or reviews.safe_code(every)
    # A stopped run goes on, but only with the same reviews.
    inputs = json.dumps([seed, code, [(one.sha256, one.label) for one in every]]).encode()
    work = folder / "runs" / hashlib.sha256(inputs + SHIPPED.read_bytes()).hexdigest()[:12]
    work.mkdir(parents=True, exist_ok=True)
    candidate, partial = folder / "candidate", work / "candidate"
    for stale in (candidate, partial):
        shutil.rmtree(stale, ignore_errors=True)
    (partial / "audio").mkdir(parents=True)

    network = Network(stock)
    network.load(SHIPPED)
    shipped = network.copy()
    labelled = clips_of(to_learn, network, code, work, left_out)
    clips = [clip for _, clip in labelled]
    minutes = sum(len(clip.samples) for clip in clips) / RATE_HZ / 60
    print(
        f"Learning from {len(clips)} clips ({minutes:.0f} minutes). {len(held_back)} are held back."
    )
    for why, count in (+left_out).items():
        print(f"{count} left out, because {why}.")
    print(f'The safe reply is "{" ".join(code)}". If it is not, give CODE.', flush=True)

    corpus.make(folder, REHEARSAL, None, seed)
    found = [
        own_lines.opening_of(review.label["asked"], clip.words, code)
        for review, clip in labelled
        if review.clears and review.label.get("asked")
    ]
    openings, path = [one for one in found if one], Imitation([clip.samples for clip in clips])
    lines, near_misses = (
        own_lines.spoken(
            work / f"{part}.pickle", part, openings, code, np.random.default_rng([seed, number])
        )
        for number, part in enumerate(("train", "report"))
    )
    examples, tuned = CentreExamples(folder, clips, lines, code, path), work / "tuned.safetensors"
    if not tuned.exists():
        tune(network, examples, centre_stage(math.ceil(minutes)), tuned, [seed], shipped)
    network.load(tuned)
    for name, weight in network.adapter.items():
        weight.data.lerp_(shipped.adapter[name], 1 - KEPT)

    # `code15 models install` reads this, so that no clip is both learnt from and evidence.
    learnt = " ".join(review.sha256[:16] for review, _ in labelled)
    network.save(partial / "adapter.safetensors", {"learnt_from": learnt})
    write_held_back(partial, held_back)
    if (export / "roster.csv").exists():
        shutil.copyfile(export / "roster.csv", partial / "roster.csv")
    if near_misses:
        random = np.random.default_rng([seed, 2])
        own_lines.write_set(partial / "near-misses.jsonl", near_misses, path, random)
    else:
        print("No true reply gives a call sign before its code, so no near misses were made.")
    partial.rename(candidate)
    print(f"Next: code15 models install NAME {candidate} --config YOUR.toml")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("export", type=Path, help="what `code15 export reviewed` wrote")
    parser.add_argument("folder", type=Path, help="where the work is kept")
    parser.add_argument("--stock", type=Path, required=True, help="ggml-base.bin")
    parser.add_argument("--code", default="", help="the safe reply, if the reviews do not show it")
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    torch.set_num_threads(1)
    torch.manual_seed(arguments.seed)
    try:
        learn(arguments.export, arguments.folder, arguments.stock, arguments.code, arguments.seed)
    except Unusable as error:
        sys.exit(f"Cannot learn: {error}.")


if __name__ == "__main__":
    main()
