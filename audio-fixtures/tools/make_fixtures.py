"""Makes the clips and the demo shift in audio-fixtures/ from the lists beside them.

Each line of a `*.clips.jsonl` list gives `file`, `text`, `voice` and `channel`. The lists are also
manifests for `code15 eval`. Clips that exist are kept: delete one to make it again.
"""

import json
import zlib
from pathlib import Path

import numpy as np
from channel import transmit, write_mu_law
from voices import say

FIXTURES = Path(__file__).resolve().parent.parent


def make_clips(manifest: Path) -> None:
    for line in manifest.read_text().splitlines():
        clip = json.loads(line)
        path = FIXTURES / clip["file"]
        if not path.exists():
            random = np.random.default_rng(zlib.crc32(clip["file"].encode()))
            speech = say(clip["text"], clip["voice"], clip.get("speed", 1.0))
            path.parent.mkdir(parents=True, exist_ok=True)
            write_mu_law(path, transmit(speech, clip["channel"], random))
            print(f"made {clip['file']}")


def main() -> None:
    for manifest in sorted(FIXTURES.glob("*.clips.jsonl")):
        make_clips(manifest)


if __name__ == "__main__":
    main()
