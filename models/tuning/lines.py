"""Makes up radio lines from `lines.toml`, and turns them into the words that the model learns."""

import re
import tomllib
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import TypeVar

from numpy.random import Generator

HERE = Path(__file__).resolve().parent
PHRASE_FILES = ("phrasebook/*.toml", "gateway/watch/rules/*.toml")

DIGITS = ["zero", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine"]
TEENS = ["thirteen", "fourteen", "fifteen", "sixteen", "seventeen", "eighteen", "nineteen"]
TENS = ["twenty", "thirty", "forty", "fifty", "sixty", "seventy", "eighty", "ninety"]
BELOW_TWENTY = [*DIGITS, "ten", "eleven", "twelve", *TEENS]

Item = TypeVar("Item")


def pick(items: Sequence[Item], random: Generator) -> Item:
    return items[int(random.integers(len(items)))]


def spelt(number: int) -> str:
    """A number under 1,000 in words."""
    if number < 20:
        return BELOW_TWENTY[number]
    if number < 100:
        head, rest = TENS[number // 10 - 2], number % 10
    else:
        head, rest = f"{DIGITS[number // 100]} hundred", number % 100
    return f"{head} {spelt(rest)}" if rest else head


def line(kind: str, random: Generator) -> str:
    """One line of that kind, with the punctuation that tells a voice how to say it."""
    lists = _lists()
    if kind not in lists:
        return _number(kind, random)
    return re.sub(r"\{(\w+)\}", lambda slot: line(slot[1], random), pick(lists[kind], random))


def label_words(text: str) -> list[str]:
    """Lower case, with no punctuation but the question mark, which changes what a code means."""
    return re.findall(r"[a-z']+\??", text.lower())


@cache
def _lists() -> dict[str, list[str]]:
    lists: dict[str, list[str]] = tomllib.loads((HERE / "lines.toml").read_text())
    files = sorted(file for files in PHRASE_FILES for file in HERE.parent.parent.glob(files))
    phrases = [
        phrase for file in files for phrase in tomllib.loads(file.read_text()).get("phrase", [])
    ]
    # Only a phrase's first wording: later ones include mishearings, which nobody says.
    wordings = [wording for phrase in phrases for wording in phrase.get("say", [])[:1]]
    lists["phrase"] = [
        re.sub(r"\d+", lambda digits: spelt(int(digits[0])), wording).replace("#", "{small}")
        for wording in wordings
    ]
    return lists


def _number(kind: str, random: Generator) -> str:
    match kind:
        case "digit":
            return pick(DIGITS[1:], random)
        case "teen":
            return pick(TEENS, random)
        case "tens":
            return pick(TENS, random)
        case "small":
            return spelt(int(random.integers(1, pick([20, 60, 100], random))))
        case "house":
            pair = spelt(int(random.integers(10, 100)))
            last = pick([pair, pair, f"oh {line('digit', random)}", "hundred"], random)
            return f"{spelt(int(random.integers(1, pick([10, 10, 40], random))))} {last}"
        case "unit_number":
            by_digit = " ".join(line("digit", random) for _ in range(random.integers(2, 4)))
            confusable = pick(["fifteen", "fifty", *TEENS, *TENS], random)
            usual = [line(other, random) for other in ("small", "small", "small", "house")]
            return pick([*usual, *usual, by_digit, confusable, confusable], random)
    raise KeyError(f"lines.toml has no list named {kind}")
