"""Makes the clips and the demo shift in audio-fixtures/ from the lists beside them.

Each line of a `*.clips.jsonl` list gives `file`, `text`, `voice` and `channel`. The lists are also
manifests for `code15 eval`. Clips that exist are kept: delete one to make it again.
"""

import json
import subprocess
import zlib
from pathlib import Path

import mdc
import numpy as np
from channel import transmit, write_mu_law
from voices import RATE_HZ, Samples, say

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


def read_clip(name: str) -> Samples:
    command = ["sox", str(FIXTURES / "clips" / f"{name}.wav"), "-t", "f64", "-"]
    return np.frombuffer(subprocess.run(command, capture_output=True, check=True).stdout)


def pause(seconds: float) -> Samples:
    return np.zeros(int(seconds * RATE_HZ))


def make_shift() -> None:
    """A minute on the channel. Some radios send an ID before speaking, some after, some none."""
    dispatcher = mdc.burst(mdc.START_ID, 0x0001)
    button = np.concatenate([mdc.burst(mdc.EMERGENCY, 0x0911), pause(0.8)] * 3)
    transmissions = [
        [dispatcher, read_clip("contact-medic-21")],
        [read_clip("code-15")],
        [dispatcher, read_clip("contact-medic-31")],
        [mdc.burst(mdc.START_ID, 0x0031), read_clip("we-are-fine")],
        [dispatcher, read_clip("contact-medic-15")],
        [read_clip("code-50")],
        [read_clip("code-69-hot"), mdc.burst(mdc.END_ID, 0x1828)],
        [read_clip("9-bravo")],
        [button],
    ]
    shift = np.concatenate([piece for keyed in transmissions for piece in [pause(2.5), *keyed]])
    write_mu_law(FIXTURES / "shift.wav", shift)
    write_mu_law(FIXTURES / "clips" / "emergency-button.wav", np.concatenate([pause(0.2), button]))
    identified = [mdc.burst(mdc.START_ID, 0x0021), read_clip("code-15-no-call-sign")]
    write_mu_law(FIXTURES / "clips" / "code-15-radio-id.wav", np.concatenate(identified))


def main() -> None:
    for manifest in sorted(FIXTURES.glob("*.clips.jsonl")):
        make_clips(manifest)
    make_shift()


if __name__ == "__main__":
    main()
