"""Examples as tensors, in batches of like length, so that little time is spent on padding."""

from dataclasses import dataclass

import numpy as np
import torch
from network import END, OPENING, Network
from numpy.random import Generator
from torch import Tensor
from torch.nn import functional

from examples import CONFUSABLE, Example, Examples

# Frames of 10 ms.
FRAMES_A_BATCH = 1400
BATCHES_A_ROUND = 32
# A number that could be taken for another counts as this many ordinary tokens.
NUMBER_WEIGHT = 4.0
# Read books have far the highest loss, which would drown what the rest has to teach.
REAL_TALK_WEIGHT = 0.5


@dataclass(frozen=True)
class Batch:
    kinds: list[str]
    mels: Tensor
    tokens: Tensor
    # For each token: the place in `Network.plain` of the one that follows, and how much it counts.
    targets: Tensor
    weights: Tensor
    # For each example.
    rehearsed: Tensor


def a_round(
    examples: Examples, mix: dict[str, float], network: Network, random: Generator
) -> list[list[Batch]]:
    """Steps of two batches: one of short examples, and one of long."""
    made: list[tuple[Example, Tensor]] = []
    while sum(mel.shape[1] for _, mel in made) < FRAMES_A_BATCH * BATCHES_A_ROUND:
        example = examples.make(mix, random)
        if all(token in network.place_of for token in network.tokens(example.words)):
            made.append((example, _warped(network.log_mel(example.samples), random)))
    made.sort(key=lambda pair: pair[1].shape[1])
    places = np.cumsum([mel.shape[1] for _, mel in made], dtype=float)
    numbers = ((places - 1) / places[-1] * BATCHES_A_ROUND).astype(int)
    batches = [
        batch(
            [made[at] for at in np.flatnonzero(numbers == number)],
            network,
            int(random.integers(4, 36)),
        )
        for number in np.unique(numbers)
    ]
    half = len(batches) // 2
    pairs = zip(random.permutation(half), half + random.permutation(half), strict=True)
    return [[batches[short], batches[long]] for short, long in pairs]


def batch(made: list[tuple[Example, Tensor]], network: Network, silence: int) -> Batch:
    """`silence` is how many frames follow the longest."""
    frames = (max(mel.shape[1] for _, mel in made) + silence) // 2 * 2
    mels = [
        functional.pad(mel, (0, frames - mel.shape[1]), value=float(mel.max()) - 2)
        for _, mel in made
    ]
    lines = [OPENING + network.tokens(example.words) for example, _ in made]
    length = max(map(len, lines))
    numbers = {network.tokens([word])[0]: word for word in CONFUSABLE}
    weights = torch.zeros(len(lines), length)
    for row, line, (example, _) in zip(weights, lines, made, strict=True):
        usual = REAL_TALK_WEIGHT if example.kind == "real_talk" else 1
        for at in range(len(OPENING), len(line)):
            is_stressed = numbers.get(line[at]) not in (None, example.unstressed)
            row[at] = NUMBER_WEIGHT if is_stressed else usual
    padded = [line + [END] * (length - len(line)) for line in lines]
    targets = torch.tensor(
        [[network.place_of.get(token, 0) for token in line[1:]] for line in padded]
    )
    kinds = [example.kind for example, _ in made]
    rehearsed = torch.tensor([example.is_rehearsal for example, _ in made])
    tokens = torch.tensor(padded)[:, :-1]
    return Batch(kinds, torch.stack(mels), tokens, targets, weights[:, 1:], rehearsed)


def _warped(mel: Tensor, random: Generator) -> Tensor:
    """Hurried and dragged unevenly, at the same pitch. People on a radio talk fast."""
    if random.random() < 0.5:
        return mel
    frames = mel.shape[1]
    paces = random.uniform(0.92, 1.3) * np.exp(random.normal(0, 0.12, frames // 15 + 2))
    places = np.cumsum(np.interp(np.arange(2 * frames) / 15, range(len(paces)), paces))
    return mel[:, torch.tensor(places[places < frames - 1].round()).long()]
