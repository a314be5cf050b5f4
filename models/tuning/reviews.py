"""A centre's reviewed clips, split so that nothing held back has been learnt from."""

import hashlib
import json
import re
import tomllib
from collections import Counter
from dataclasses import dataclass
from datetime import datetime
from itertools import pairwise
from pathlib import Path
from typing import Any

from spoken import usual_words

EVIDENCE = tomllib.loads((Path(__file__).resolve().parent.parent / "evidence.toml").read_text())
HELD_BACK_SHARE = 0.25
# Each costs time at every comparison.
MOST_HELD_BACK = 500
FEWEST_TO_LEARN_FROM = 60
# Copies of a transmission, and the rest of its exchange, are within this of it.
APART_S = 120


class Unusable(Exception):
    """The export cannot be learnt from. The message says what to do."""


@dataclass(frozen=True)
class Review:
    file: Path
    sha256: str
    time_s: float
    # Its line of the manifest.
    label: dict[str, Any]

    @property
    def text(self) -> str:
        return str(self.label["text"])

    @property
    def clears(self) -> bool:
        return self.label.get("clears") is True


def read(folder: Path, left_out: Counter[str]) -> list[Review]:
    """Oldest first. `left_out` counts the rest by their reason."""
    manifest, by_sound = folder / "manifest.jsonl", {}
    if not manifest.is_file():
        raise Unusable(f"{manifest} is missing: make it with `code15 export reviewed --out FOLDER`")
    for number, line in enumerate(manifest.read_text("utf-8-sig").split("\n"), 1):
        if not line.strip():
            continue
        try:
            review = _review(folder, json.loads(line))
        except (ValueError, TypeError, OSError) as error:
            raise Unusable(f"{manifest}, line {number}: {error}") from error
        if review.label.get("played") is False:
            left_out["the reviewer did not play the clip"] += 1
        elif review.sha256 in by_sound:
            left_out["it is a copy of another"] += 1
        else:
            by_sound[review.sha256] = review
    return sorted(by_sound.values(), key=lambda review: review.time_s)


def _review(folder: Path, label: dict[str, Any]) -> Review:
    if not isinstance(label, dict) or not all(type(label.get(k)) is str for k in ("file", "text")):
        raise ValueError("it needs `file` and `text`")
    if label.get("time"):
        time = datetime.fromisoformat(label["time"])
    # An older export has the time only in the file's name.
    elif stamp := re.search(r"\d{8}-\d{6}", label["file"]):
        time = datetime.strptime(stamp[0], "%Y%m%d-%H%M%S")
    else:
        raise ValueError("it needs `time`")
    file = folder / label["file"]
    return Review(file, hashlib.sha256(file.read_bytes()).hexdigest(), time.timestamp(), label)


def split(reviews: list[Review], left_out: Counter[str]) -> tuple[list[Review], list[Review]]:
    """Those to learn from, and the newest, which are held back as tomorrow's traffic would be."""
    cut = len(reviews) - min(int(len(reviews) * HELD_BACK_SHARE), MOST_HELD_BACK)
    while cut > 0 and not _is_evidence(reviews[cut:]):
        cut -= 1
    held_back = reviews[cut:]
    incidents = {review.label.get("incident") for review in held_back} - {None}
    to_learn = [
        review
        for review in reviews[:cut]
        if review.label.get("incident") not in incidents
        and review.time_s < held_back[0].time_s - APART_S
    ]
    left_out["it shares an incident or an exchange with one that is held back"] += cut - len(
        to_learn
    )
    if len(to_learn) < FEWEST_TO_LEARN_FROM:
        true_replies = sum(review.clears for review in reviews)
        raise Unusable(
            f"too few reviews: there are {true_replies} true replies and "
            f"{len(reviews) - true_replies} other clips. The newest {EVIDENCE['true_replies']} "
            f"true replies and {EVIDENCE['others']} others are held back, and "
            f"{FEWEST_TO_LEARN_FROM} older clips must remain. Review more, and export again"
        )
    return to_learn, held_back


def _is_evidence(reviews: list[Review]) -> bool:
    true_replies = sum(review.clears for review in reviews)
    others = len(reviews) - true_replies
    return bool(true_replies >= EVIDENCE["true_replies"] and others >= EVIDENCE["others"])


def safe_code(reviews: list[Review]) -> list[str]:
    """The two words that most true replies share, apart from who calls whom."""
    pairs: Counter[tuple[str, str]] = Counter()
    for review in filter(lambda review: review.clears, reviews):
        opening = set(pairwise(usual_words(f"dispatch {review.label.get('asked') or ''}")))
        said = reversed(list(pairwise(usual_words(review.text))))
        pairs.update(list(dict.fromkeys(pair for pair in said if pair not in opening)))
    if not pairs:
        raise Unusable("no true reply has its words: correct the transcripts, and export again")
    return list(pairs.most_common(1)[0][0])


def place_of(code: list[str], words: list[str]) -> int | None:
    return next((at for at in range(len(words)) if words[at : at + len(code)] == code), None)


def is_contradicted(review: Review, code: list[str]) -> bool:
    """Its verdict was corrected and its words were not. It could teach that fifty is fifteen."""
    has_code = place_of(code, usual_words(review.text)) is not None
    if review.label.get("corrected") or has_code == review.clears:
        return False
    return review.clears or review.label.get("kind") == "deviation"
