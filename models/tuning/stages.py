"""The stages of tuning. Each starts from the adapter of the one before."""

from dataclasses import dataclass
from typing import NamedTuple


class ByPart(NamedTuple):
    encoder: float
    decoder: float


@dataclass(frozen=True)
class Stage:
    name: str
    # Each is 7.5 minutes of audio.
    rounds: int
    learning_rate: ByPart
    # The share of each kind of example, by the name of its method in examples.py.
    mix: dict[str, float]
    # How much of the last stage's change to the stock weights it starts with.
    kept: ByPart = ByPart(1, 1)
    # A pull back towards the stock weights, which know real voices better than our data does.
    decay: float = 0


EVERYTHING = {
    "synthetic_code": 11,
    "real_code": 12,
    "number_run": 17,
    "reply": 11,
    "rejoined_reply": 8,
    "radio_talk": 10,
    "real_talk": 15,
    "real_number_talk": 3,
    "two_sentences": 2.5,
    "garble": 0.8,
    "nothing": 2,
}

STAGES = [
    # A high rate learns short windows and radio paths quickly, but forgets rare words.
    Stage("radio", 96, ByPart(6e-4, 6e-4), EVERYTHING),
    # Shrinking the adapter brings those back, and a low rate keeps them.
    Stage(
        "restrained",
        42,
        ByPart(2.5e-4, 1e-4),
        EVERYTHING | {"number_run": 28, "radio_talk": 6, "real_talk": 12, "reply": 8},
        kept=ByPart(0.65, 0.4),
        decay=1.5,
    ),
    # What is left is 15 against 50 and 16 in noise, so most of the time goes there.
    Stage(
        "rivals",
        42,
        ByPart(2e-4, 6e-5),
        EVERYTHING
        | {"rival_run": 42, "number_run": 0, "radio_talk": 3, "real_talk": 8, "reply": 6},
        decay=1.5,
    ),
    # Real voices are still heard less surely than synthetic ones. This is nearly as long as the
    # first stage, and most of its numbers are real people's.
    Stage(
        "people",
        84,
        ByPart(3e-4, 7e-5),
        EVERYTHING
        | {"rival_run": 44, "number_run": 10, "synthetic_code": 7, "rejoined_reply": 9}
        | {"radio_talk": 4, "real_talk": 9, "reply": 7},
        decay=1,
    ),
]

# About half is the centre's own clips. `own_` kinds are synthetic, down an imitation of its path.
CENTRE: dict[str, float] = {"review": 46, "own_line": 16, "own_run": 13}
CENTRE |= {"rival_run": 9, "synthetic_code": 3, "reply": 3, "radio_talk": 7}
CENTRE |= {"two_sentences": 1.3, "garble": 0.7, "nothing": 1}


def centre_stage(minutes: int) -> Stage:
    """For that much reviewed audio, which is heard about twice, within the hour allowed."""
    return Stage("centre", min(max(minutes * 2 // 3, 8), 30), ByPart(2.5e-4, 1e-4), CENTRE)
