"""Makes the clean speech: synthetic lines, and real people's, split by speaker into three parts.

The model learns from `train`. Its limits are set on `limits`, and its figures come from `report`.
Speech is made in small files, each from its own seed, so a stopped run goes on where it was.
"""

import argparse
import csv
import os
import pickle
import zlib
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from multiprocessing import get_context
from pathlib import Path

import numpy as np
import soundfile
from lines import label_words, line
from scipy.signal import resample_poly
from utterance import Utterance, aligned
from voices import RATE_HZ

LINES_A_FILE = 20
# Files of each part, engine and kind of line. Kokoro sounds most human, and is ten times slower.
SYNTHETIC = {
    ("train", "kokoro", "reply"): 14,
    ("train", "kokoro", "code"): 48,
    ("train", "kokoro", "traffic"): 2,
    ("train", "piper", "reply"): 15,
    ("train", "piper", "code"): 20,
    ("train", "piper", "traffic"): 35,
    ("train", "flite", "reply"): 12,
    ("train", "flite", "code"): 6,
    ("train", "flite", "traffic"): 25,
    ("train", "espeak", "reply"): 10,
    ("train", "espeak", "traffic"): 10,
    ("limits", "kokoro", "reply"): 2,
    ("limits", "kokoro", "code"): 14,
    ("limits", "flite", "code"): 2,
}
# More of one person adds little but time.
MOST_SECONDS_A_SPEAKER = 240


@dataclass(frozen=True)
class Recording:
    file: Path
    speaker: str
    words: list[str]


def part_of(speaker: str) -> str:
    return {0: "limits", 1: "report"}.get(zlib.crc32(speaker.encode()) % 8, "train")


def load(folder: Path, part: str, source: str) -> list[Utterance]:
    """`source` is `real`, or `ENGINE-KIND` with `*` for any."""
    files = sorted((folder / "speech" / part).glob(f"{source}-*.pickle"))
    return [utterance for file in files for utterance in pickle.loads(file.read_bytes())]


def make_synthetic(file: Path, seed: int) -> None:
    # Imported here, because training reads the corpus and needs no speech engine.
    from engines import speak

    part, (engine, kind, _) = file.parent.name, file.stem.split("-")
    random = np.random.default_rng([seed, zlib.crc32(f"{part}/{file.stem}".encode())])
    texts = [line(kind, random) for _ in range(LINES_A_FILE)]
    spoken = [(speak(engine, text, part, random), label_words(text)) for text in texts]
    _save(file, [aligned(engine, speech, words, phones=False) for speech, words in spoken])


def make_real(file: Path, recordings: list[Recording]) -> None:
    utterances = []
    for recording in recordings:
        samples, rate_hz = soundfile.read(recording.file, always_2d=True)
        speech = resample_poly(samples.mean(axis=1), RATE_HZ, rate_hz)
        utterances.append(aligned(recording.speaker, speech, recording.words, phones=True))
    _save(file, utterances)


def _save(file: Path, utterances: list[Utterance | None]) -> None:
    file.parent.mkdir(parents=True, exist_ok=True)
    kept = [utterance for utterance in utterances if utterance]
    file.with_suffix(".part").write_bytes(pickle.dumps(kept))
    file.with_suffix(".part").rename(file)
    print(f"{file.parent.name}/{file.stem}: {len(kept)} of {len(utterances)} aligned", flush=True)


def _speakers(folder: Path) -> Iterator[tuple[str, list[Recording]]]:
    """Reads `manifest.tsv`: a header, then `file`, `speaker`, `seconds` and `text`."""
    by_speaker: dict[str, list[dict[str, str]]] = {}
    with (folder / "manifest.tsv").open(encoding="utf-8-sig", newline="") as manifest:
        for row in csv.DictReader(manifest, delimiter="\t", quoting=csv.QUOTE_NONE):
            by_speaker.setdefault(row["speaker"], []).append(row)
    for speaker, rows in by_speaker.items():
        ends = np.cumsum([float(row["seconds"]) for row in rows])
        kept = [row for row, end in zip(rows, ends, strict=True) if end <= MOST_SECONDS_A_SPEAKER]
        recordings = [Recording(folder / r["file"], speaker, label_words(r["text"])) for r in kept]
        yield speaker, [one for one in recordings if one.words and not _is_spelling(one.words)]


def _is_spelling(words: list[str]) -> bool:
    """Names given letter by letter would teach the model to spell call signs."""
    return sum(len(word) == 1 and word not in "ai" for word in words) > len(words) / 2


def make(
    folder: Path, synthetic: dict[tuple[str, str, str], int], real: Path | None, seed: int
) -> None:
    """Whatever files are missing."""
    out = folder / "speech"
    # A forked copy of a process that has used PyTorch may hang.
    with ProcessPoolExecutor(os.cpu_count(), get_context("spawn")) as pool:
        jobs = []
        for (part, engine, kind), files in synthetic.items():
            for number in range(files):
                if not (file := out / part / f"{engine}-{kind}-{number:03}.pickle").exists():
                    jobs.append(pool.submit(make_synthetic, file, seed))
        for speaker, recordings in _speakers(real) if real else []:
            name = f"real-{zlib.crc32(speaker.encode()):08x}.pickle"
            if not (file := out / part_of(speaker) / name).exists():
                jobs.append(pool.submit(make_real, file, recordings))
        for job in jobs:
            job.result()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="where the work is kept")
    parser.add_argument("--speech", type=Path, required=True, help="a folder with manifest.tsv")
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    if not (arguments.speech / "manifest.tsv").is_file():
        parser.error(f"{arguments.speech} has no manifest.tsv: see models/tuning/README.md")
    make(arguments.folder, SYNTHETIC, arguments.speech, arguments.seed)


if __name__ == "__main__":
    main()
