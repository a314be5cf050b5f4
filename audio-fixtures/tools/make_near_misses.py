"""Makes the near misses that are built into the program, for `code15 models install`.

They are lines of `make_replies.py`, whose voices no tuning hears, as small Opus files in one ZIP.
"""

import argparse
import io
import json
import zipfile
from collections import Counter
from itertools import cycle, islice
from pathlib import Path

import numpy as np
import soundfile
from channel import transmit
from make_replies import ROSTER, speak_line
from voices import RATE_HZ

LINES = 130
# The most lines of each kind. True replies and alarms show what a model has forgotten.
MOST = {"near_miss": 40, "negated": 8, "wrong_unit": 8, "distress": 6, "safe": 12}
# These come nearest to a Code 15, so they go down more paths.
CLOSEST = {"code fifty.": 3, "code fifty, thank you.": 3, "code sixteen.": 2}
# About 13 kbit/s.
COMPRESSION = 0.97


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("archive", type=Path)
    files = {"roster.csv": ("unit\n" + "".join(f"{unit}\n" for unit, _ in ROSTER)).encode()}
    paths, manifest = cycle(["digital", "noisy", "clear", "weak"]), ""
    taken: Counter[str] = Counter()
    for number, (speech, label) in enumerate(map(speak_line, range(LINES))):
        kind, text = str(label["kind"]), str(label["text"])
        taken[kind] += 1
        if taken[kind] > MOST.get(kind, 0):
            continue
        draws = next((count for end, count in CLOSEST.items() if text.endswith(end)), 1)
        random = np.random.default_rng([number, 16])
        for path in islice(paths, draws):
            name, clip = f"{number:03}-{path}.opus", io.BytesIO()
            audio = transmit(speech, path, random)
            soundfile.write(
                clip, audio, RATE_HZ, "OPUS", format="OGG", compression_level=COMPRESSION
            )
            files[name] = clip.getvalue()
            manifest += json.dumps({"file": name, **label, "channel": path}) + "\n"
    files["manifest.jsonl"] = manifest.encode()
    with zipfile.ZipFile(parser.parse_args().archive, "w") as archive:
        for name, contents in files.items():
            archive.writestr(zipfile.ZipInfo(name), contents, zipfile.ZIP_DEFLATED)


if __name__ == "__main__":
    main()
