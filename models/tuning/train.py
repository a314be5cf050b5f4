"""Tunes the adapter. Each round has its own seed, and a stopped run goes on from its last round."""

import argparse
import shutil
import time
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import torch
from batches import Batch, a_round
from network import Network
from stages import STAGES, ByPart, Stage
from torch import Tensor
from torch.nn import functional

from examples import Examples

WARM_UP_ROUNDS = 2
# The share of a stage over which the rate falls to nothing.
COOLING = 0.6


def gradients(
    network: Network, batch: Batch, teacher: Network | None
) -> tuple[tuple[Tensor, ...], list[float]]:
    """And each example's loss for a token."""
    counted = batch.weights > 0
    states = network.decode(batch.tokens, network.encode(batch.mels))[counted]
    losses = torch.zeros_like(batch.weights)
    logits = network.logits(states)
    losses[counted] = functional.cross_entropy(logits, batch.targets[counted], reduction="none")
    if teacher and (rows := batch.rehearsed).any():
        # The limits for a clear were set on the teacher's odds, so those are what must be kept.
        taught, places = counted & rows[:, None], counted[rows]
        before = teacher.decode(batch.tokens[rows], teacher.encode(batch.mels[rows]))[places]
        odds = teacher.logits(before).softmax(1)
        losses[taught] = functional.cross_entropy(logits[taught[counted]], odds, reduction="none")
    total = (losses * batch.weights).sum()
    each = (losses.detach().sum(1) / counted.sum(1)).tolist()
    return torch.autograd.grad(total, list(network.adapter.values())), each


def optimiser_for(network: Network, stage: Stage) -> torch.optim.Optimizer:
    """Shrinks the adapter as the stage asks. Of a low-rank pair, only `up` shrinks or decays."""
    groups = []
    for name, weight in network.adapter.items():
        part, is_down = ByPart._fields.index(name.split(".")[0]), name.endswith(".down")
        weight.data *= 1 if is_down else stage.kept[part]
        decay = 0 if is_down else stage.decay
        groups.append({"params": weight, "peak": stage.learning_rate[part], "weight_decay": decay})
    return torch.optim.AdamW(groups, betas=(0.9, 0.98), fused=True)


def tune(
    network: Network,
    examples: Examples,
    stage: Stage,
    file: Path,
    seed: list[int],
    teacher: Network | None = None,
) -> None:
    """Rehearsals are marked against `teacher`, and every other example against its words."""
    weights, optimiser = list(network.adapter.values()), optimiser_for(network, stage)
    checkpoint, done = file.with_suffix(".checkpoint"), 0
    if checkpoint.exists():
        saved = torch.load(checkpoint)
        done = saved["rounds"]
        optimiser.load_state_dict(saved["optimiser"])
        for name, weight in network.adapter.items():
            weight.data.copy_(saved["adapter"][name])
    # A batch to a thread: threads that share one matrix stall whenever the machine is busy.
    with ThreadPoolExecutor(2) as pool:
        for number in range(done, stage.rounds):
            started, losses = time.time(), defaultdict(list)
            steps = a_round(examples, stage.mix, network, np.random.default_rng([*seed, number]))
            for at, step in enumerate(steps):
                progress = number + (at + 1) / len(steps)
                share = min(progress / WARM_UP_ROUNDS, 1, (1 - progress / stage.rounds) / COOLING)
                for group in optimiser.param_groups:
                    group["lr"] = group["peak"] * share
                results = list(pool.map(lambda batch: gradients(network, batch, teacher), step))
                for weight, *parts in zip(weights, *(found for found, _ in results), strict=True):
                    weight.grad = torch.add(*parts).contiguous()
                torch.nn.utils.clip_grad_norm_(weights, 1)
                optimiser.step()
                for batch, (_, each) in zip(step, results, strict=True):
                    for kind, loss in zip(batch.kinds, each, strict=True):
                        losses[kind].append(loss)
            state = {
                "rounds": number + 1,
                "adapter": network.adapter,
                "optimiser": optimiser.state_dict(),
            }
            torch.save(state, checkpoint.with_suffix(".part"))
            checkpoint.with_suffix(".part").rename(checkpoint)
            count = sum(map(len, losses.values()))
            means = ", ".join(f"{kind} {np.mean(losses[kind]):.2f}" for kind in sorted(losses))
            took = f"{count} clips in {time.time() - started:.0f} s"
            print(f"{stage.name} {number + 1} of {stage.rounds}, {took}: {means}", flush=True)
    network.save(file)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="where corpus.py kept its work")
    parser.add_argument("--stock", type=Path, required=True, help="ggml-base.bin")
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    torch.set_num_threads(1)
    torch.manual_seed(arguments.seed)
    examples, network = Examples(arguments.folder, "train"), Network(arguments.stock)
    for number, stage in enumerate(STAGES):
        file = arguments.folder / f"stage-{stage.name}.safetensors"
        if not file.exists():
            tune(network, examples, stage, file, [arguments.seed, number])
        network.load(file)
    shutil.copy2(file, arguments.folder / "radio.safetensors")


if __name__ == "__main__":
    main()
