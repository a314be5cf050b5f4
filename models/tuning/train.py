"""Tunes the adapter. Each round has its own seed, and a stopped run goes on from its last round."""

import argparse
import time
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import torch
from batches import Batch, a_round
from network import Network
from torch import Tensor
from torch.nn import functional

from examples import Examples

LEARNING_RATE = 6e-4
WARM_UP_ROUNDS = 3
# The share of the run over which the rate falls to nothing.
COOLING = 0.6


def gradients(network: Network, batch: Batch) -> tuple[tuple[Tensor, ...], list[float]]:
    """And each example's loss for a token."""
    counted = batch.weights > 0
    states = network.decode(batch.tokens, network.encode(batch.mels))[counted]
    losses = torch.zeros_like(batch.weights)
    losses[counted] = functional.cross_entropy(
        network.logits(states), batch.targets[counted], reduction="none"
    )
    total = (losses * batch.weights).sum()
    each = (losses.detach().sum(1) / counted.sum(1)).tolist()
    return torch.autograd.grad(total, list(network.adapter.values())), each


def tune(network: Network, examples: Examples, folder: Path, rounds: int, seed: int) -> None:
    weights = list(network.adapter.values())
    optimiser = torch.optim.AdamW(weights, betas=(0.9, 0.98), weight_decay=0, fused=True)
    checkpoint, done = folder / "checkpoint.pt", 0
    if checkpoint.exists():
        saved = torch.load(checkpoint)
        done = saved["rounds"]
        optimiser.load_state_dict(saved["optimiser"])
        for name, weight in network.adapter.items():
            weight.data.copy_(saved["adapter"][name])
    # A batch to a thread: threads that share one matrix stall whenever the machine is busy.
    with ThreadPoolExecutor(2) as pool:
        for number in range(done, rounds):
            started, losses = time.time(), defaultdict(list)
            steps = a_round(examples, network, np.random.default_rng([seed, number]))
            for at, step in enumerate(steps):
                progress = number + (at + 1) / len(steps)
                share = min(progress / WARM_UP_ROUNDS, 1, (1 - progress / rounds) / COOLING)
                optimiser.param_groups[0]["lr"] = LEARNING_RATE * share
                results = list(pool.map(lambda batch: gradients(network, batch), step))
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
            network.save(folder / "radio.safetensors")
            count = sum(map(len, losses.values()))
            means = ", ".join(f"{kind} {np.mean(losses[kind]):.2f}" for kind in sorted(losses))
            took = f"{count} clips in {time.time() - started:.0f} s"
            print(f"round {number + 1} of {rounds}, {took}: {means}", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="where corpus.py kept its work")
    parser.add_argument("--stock", type=Path, required=True, help="ggml-base.bin")
    parser.add_argument("--rounds", type=int, default=96, help="each is 7.5 minutes of audio")
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    torch.set_num_threads(1)
    torch.manual_seed(arguments.seed)
    examples = Examples(arguments.folder, "train")
    tune(Network(arguments.stock), examples, arguments.folder, arguments.rounds, arguments.seed)


if __name__ == "__main__":
    main()
