"""Peak memory while replaying 1 hour and 10 hours, with the demo shift every 15 minutes."""

import os
import subprocess
import tempfile
import time
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
CODE15 = os.environ.get("CODE15_BINARY", str(ROOT / "target/release/code15"))
FIXTURES = ROOT / "audio-fixtures"


def replay(hours: int) -> None:
    with tempfile.NamedTemporaryFile(suffix=".wav") as recording:
        effects = ["pad", "0", "900", "trim", "0", "900", "repeat", str(4 * hours - 1)]
        subprocess.run(["sox", "-D", FIXTURES / "shift.wav", recording.name, *effects], check=True)
        command = [
            CODE15,
            "replay",
            recording.name,
            "--roster",
            str(FIXTURES / "roster.csv"),
            "--json",
        ]
        started = time.perf_counter()
        with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
            heard = sum(b"code15.transmission.heard" in line for line in process.stdout or [])
            _, status, usage = os.wait4(process.pid, 0)
        if status != 0:
            raise SystemExit(f"replay failed with status {status}")
    seconds, megabytes = time.perf_counter() - started, usage.ru_maxrss / 1024
    print(f"{hours:2} h: {heard} transmissions in {seconds:.0f} s, peak memory {megabytes:.0f} MB")


if __name__ == "__main__":
    replay(1)
    replay(10)
