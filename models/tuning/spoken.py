"""The ways in which a reviewer's typed words may have been spoken."""

import re
import unicodedata

from lines import DIGITS, spelt

from examples import LOST

# A remark in brackets, a run of dots, a number or ordinal, or a word. Then any question mark.
TYPED = re.compile(r"(\[[^\]]*\]|\([^)]*\)|\.{3,})|(\d+)(st\b|nd\b|rd\b|th\b)?|([a-z][a-z']*)|(\?)")
IRREGULAR = {"one": "first", "two": "second", "three": "third", "five": "fifth"}
IRREGULAR |= {"eight": "eighth", "nine": "ninth", "twelve": "twelfth"}


def readings(text: str) -> list[list[str]]:
    """For each typed word, how it may have been said, with the usual way first."""
    text = unicodedata.normalize("NFKD", text.lower().replace("’", "'").replace("&", " and "))
    text = re.sub(r"(?<=\d),(?=\d{3}\b)", "", text.encode("ascii", "ignore").decode())
    places: list[list[str]] = []
    for remark, digits, ordinal, word, question in TYPED.findall(text):
        if remark:
            places.append([LOST])
        elif digits:
            places.append([_ordinal(_number(digits)[0])] if ordinal else _number(digits))
        elif word:
            places.append([word])
        elif question and places and places[-1] != [LOST]:
            places[-1] = [f"{way.rstrip('?')}?" for way in places[-1]]
    return places


def usual_words(text: str) -> list[str]:
    return " ".join(ways[0] for ways in readings(text)).split()


def _number(digits: str) -> list[str]:
    """104 is "one oh four", "one hundred four", "one hundred and four" or "one zero four"."""
    number, ways = int(digits), []
    singly = " ".join(DIGITS[int(digit)] for digit in digits)
    if len(digits) in (3, 4):
        head, tail = divmod(number, 100)
        first = f"zero {spelt(head)}" if digits[0] == "0" else spelt(head)
        ways.append(f"{first} {'hundred' if tail == 0 else 'oh ' * (tail < 10) + spelt(tail)}")
    if number < 1000 and digits[0] != "0":
        ways += [spelt(number), spelt(number).replace("hundred ", "hundred and ")]
    elif number < 100_000 and number % 1000 == 0 and number:
        ways.insert(0, f"{spelt(number // 1000)} thousand")
    return list(dict.fromkeys([*ways, singly, singly.replace("zero", "oh")]))


def _ordinal(words: str) -> str:
    *first, last = words.split()
    return " ".join([*first, IRREGULAR.get(last) or f"{re.sub('y$', 'ie', last)}th"])
