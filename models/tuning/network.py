"""Whisper in PyTorch: frozen weights from a ggml file, and an adapter that learns."""

import copy
import re
import struct
from pathlib import Path

import numpy as np
import tiktoken
import torch
from frozen import Frozen
from safetensors.torch import load_file, save_file
from torch import Tensor
from torch.nn import functional
from voices import Samples

# The first layers must learn to hear a radio; the decoder needs only a new way of writing.
RANKS = {"encoder": 32, "decoder": 16}
# Start, English, transcribe, no times.
OPENING = [50258, 50259, 50359, 50363]
END = 50257
# All that the tuned model may write. asr/src/models/ggml.rs keeps the same tokens.
PLAIN_TOKEN = re.compile(rb" ?[a-z']+|\?| \.\.\.")
# Up to 3,800 Hz: above that, recordings differ only by their resamplers.
BINS = 96
LEVEL = 0.1


class Network:
    def __init__(self, ggml: Path) -> None:
        self.stock: dict[str, Tensor] = {}
        spellings = self._read(ggml.read_bytes())
        ranks = {spelling: token for token, spelling in reversed(list(enumerate(spellings)))}
        pieces = r"'(?:s|t|re|ve|m|ll|d)| ?[a-z]+| ?[^\sa-z]+"
        self.encoding = tiktoken.Encoding(
            "whisper", pat_str=pieces, mergeable_ranks=ranks, special_tokens={}
        )
        self.plain = [
            t for t, spelling in enumerate(spellings) if PLAIN_TOKEN.fullmatch(spelling)
        ] + [END]
        self.place_of = {token: place for place, token in enumerate(self.plain)}
        self.plain_embedding = self.stock["decoder.token_embedding.weight"][self.plain]
        self.frozen = {
            name: Frozen(weight, is_delicate="attn" in name)
            for name, weight in self.stock.items()
            if weight.ndim == 2 and "blocks" in name
        }
        self.adapter = self._new_adapter()

    def _read(self, file: bytes) -> list[bytes]:
        header = struct.unpack_from("<14i", file)
        self.heads, self.layers = header[4], header[5]
        filters = np.frombuffer(file, "<f4", header[12] * header[13], 56)
        self.filters = torch.tensor(filters).view(header[12], -1)[:, :BINS]
        at, spellings = 60 + filters.nbytes, []
        for _ in range(struct.unpack_from("<i", file, at - 4)[0]):
            (length,) = struct.unpack_from("<i", file, at)
            spellings.append(file[at + 4 : at + 4 + length])
            at += 4 + length
        while at < len(file):
            rank, length, is_half = struct.unpack_from("<3i", file, at)
            shape = struct.unpack_from(f"<{rank}i", file, at + 12)[::-1]
            at += 12 + 4 * rank + length
            values = np.frombuffer(file, "<f2" if is_half else "<f4", int(np.prod(shape)), at)
            name = file[at - length : at].decode()
            weight = torch.tensor(values).float().view(shape)
            self.stock[name] = weight.flatten() if name.endswith(".bias") else weight
            at += values.nbytes
        return spellings

    def _new_adapter(self) -> dict[str, Tensor]:
        """`NAME.up @ NAME.down` is added to a matrix, and `NAME` to anything smaller."""
        adapter = {}
        for name, weight in self.stock.items():
            if weight.ndim == 1 or "conv1" in name:
                adapter[name] = torch.zeros_like(weight)
            elif "embedding" not in name:
                rank, inputs = RANKS[name.split(".")[0]], weight[0].numel()
                adapter[f"{name}.down"] = torch.randn(rank, inputs) / inputs**0.5
                adapter[f"{name}.up"] = torch.zeros(len(weight), rank)
        return {name: weight.requires_grad_() for name, weight in adapter.items()}

    def copy(self) -> "Network":
        """One that stays as this is now."""
        other = copy.copy(self)
        other.adapter = {name: weight.detach().clone() for name, weight in self.adapter.items()}
        return other

    def save(self, file: Path, notes: dict[str, str] | None = None) -> None:
        halves = {name: weight.detach().half() for name, weight in self.adapter.items()}
        save_file(halves, file, notes)

    def load(self, file: Path) -> None:
        for name, weight in load_file(file).items():
            self.adapter[name].data.copy_(weight)

    def tokens(self, words: list[str]) -> list[int]:
        tokens: list[int] = self.encoding.encode("".join(f" {word}" for word in words))
        return [*tokens, END]

    def log_mel(self, samples: Samples) -> Tensor:
        """Of 8 kHz samples, as whisper would make it of the same sound at 16 kHz."""
        audio = torch.tensor((samples - samples.mean()) * LEVEL / (samples.std() + 1e-9)).float()
        spectrum = torch.stft(audio, 200, 80, window=torch.hann_window(200), return_complex=True)
        levels = (self.filters @ (4 * spectrum[:BINS].abs() ** 2)).clamp(min=1e-10).log10()
        return (levels.clamp(min=levels.max() - 8) + 4) / 4

    def encode(self, mels: Tensor) -> Tensor:
        x = mels
        for name, stride in (("encoder.conv1", 1), ("encoder.conv2", 2)):
            weights = self._weight(f"{name}.weight"), self._weight(f"{name}.bias")
            x = functional.gelu(functional.conv1d(x, *weights, stride, padding=1))
        x = (
            x.transpose(1, 2).contiguous()
            + self.stock["encoder.positional_embedding"][: x.shape[2]]
        )
        for layer in range(self.layers):
            x = x + self._attend(x, f"encoder.blocks.{layer}.attn")
            x = x + self._think(x, f"encoder.blocks.{layer}.mlp")
        return self._norm(x, "encoder.ln_post")

    def decode(self, tokens: Tensor, audio: Tensor) -> Tensor:
        """The state after each token. `logits` turns those that are needed into scores."""
        x = self.stock["decoder.token_embedding.weight"][tokens]
        x = x + self.stock["decoder.positional_embedding"][: tokens.shape[1]]
        for layer in range(self.layers):
            x = x + self._attend(x, f"decoder.blocks.{layer}.attn")
            x = x + self._attend(x, f"decoder.blocks.{layer}.cross_attn", audio)
            x = x + self._think(x, f"decoder.blocks.{layer}.mlp")
        return self._norm(x, "decoder.ln")

    def logits(self, states: Tensor) -> Tensor:
        """One for each of `plain`."""
        return states @ self.plain_embedding.T

    def _weight(self, name: str) -> Tensor:
        stock = self.stock[name]
        if name in self.adapter:
            return stock + self.adapter[name]
        return stock + (self.adapter[f"{name}.up"] @ self.adapter[f"{name}.down"]).view_as(stock)

    def _linear(self, x: Tensor, name: str) -> Tensor:
        rows, weight = x.flatten(0, 1), f"{name}.weight"
        bias = self._weight(f"{name}.bias") if f"{name}.bias" in self.stock else None
        low = rows @ self.adapter[f"{weight}.down"].T
        learnt = functional.linear(low, self.adapter[f"{weight}.up"], bias)
        return self.frozen[weight].added_to(learnt, rows).unflatten(0, x.shape[:2])

    def _norm(self, x: Tensor, name: str) -> Tensor:
        return functional.layer_norm(
            x, x.shape[-1:], self._weight(f"{name}.weight"), self._weight(f"{name}.bias")
        )

    def _attend(self, x: Tensor, name: str, audio: Tensor | None = None) -> Tensor:
        x = self._norm(x, f"{name}_ln")
        source = x if audio is None else audio
        query, key, value = (
            self._linear(inputs, f"{name}.{part}").unflatten(-1, (self.heads, -1)).transpose(1, 2)
            for part, inputs in (("query", x), ("key", source), ("value", source))
        )
        is_causal = name.startswith("decoder") and audio is None
        heard = functional.scaled_dot_product_attention(query, key, value, is_causal=is_causal)
        return self._linear(heard.transpose(1, 2).flatten(2), f"{name}.out")

    def _think(self, x: Tensor, name: str) -> Tensor:
        return self._linear(
            functional.gelu(self._linear(self._norm(x, f"{name}_ln"), f"{name}.0")), f"{name}.2"
        )
