"""Takes a made-up centre along the whole path of docs/learning.md, through the real program.

The reviews are made from the script that was spoken. A step that has finished is not repeated.
"""

import argparse
import json
import os
import re
import resource
import shutil
import subprocess
import sys
import time
import urllib.parse
import urllib.request
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
NAME = "fellside"
PASSWORD = "only for this made-up centre"


class Centre:
    def __init__(self, folder: Path, code15: Path) -> None:
        self.folder, self.program = folder.resolve(), str(code15.resolve())
        self.folder.mkdir(parents=True, exist_ok=True)
        self.environment = dict(os.environ)

    def text(self, arguments: str, given: str = "") -> str:
        """What the program prints."""
        command = [self.program, *arguments.split()]
        return subprocess.check_output(
            command, cwd=self.folder, env=self.environment, input=given, text=True
        )

    def lines(self, arguments: str) -> list[Any]:
        return [json.loads(line) for line in self.text(f"{arguments} --json").splitlines()]

    def once(self, step: Callable[[], Any]) -> Any:  # noqa: ANN401
        kept = self.folder / f"{step.__name__}.json"
        if not kept.exists():
            started, used = time.time(), _processor_s()
            kept.write_text(json.dumps(step()))
            took = f"{time.time() - started:.0f} s, {_processor_s() - used:.0f} s of processor"
            print(f"{step.__name__}: {took}", flush=True)
        return json.loads(kept.read_text())

    def keep_models_apart(self) -> None:
        """So that the made-up centre's model is not installed on this machine."""
        stock = Path(self.lines("models fetch base")[0]["path"]).resolve()
        (models := self.folder / "models").mkdir(exist_ok=True)
        if not (models / stock.name).exists():
            (models / stock.name).symlink_to(stock)
        self.environment["CODE15_MODEL_DIR"] = str(models)

    def configure(self, model: str) -> None:
        (self.folder / "code15.toml").write_text(
            'roster = "centre/roster.csv"\ndata = "data"\nlisten = "127.0.0.1:0"\n'
            f'[recognition]\nmodel = "{model}"\nthorough = false\n'
        )

    @contextmanager
    def running(self) -> Iterator[str]:
        """The gateway's address."""
        log = self.folder / "gateway.log"
        with log.open("w") as out:
            command = [self.program, "run", "--config", "code15.toml"]
            gateway = subprocess.Popen(command, cwd=self.folder, env=self.environment, stderr=out)
        try:
            while not (found := re.search(r"listening on (\S+)\n", log.read_text())):
                if gateway.poll() is not None:
                    sys.exit(log.read_text())
                time.sleep(0.2)
            yield found[1].rstrip("/")
        finally:
            gateway.terminate()
            gateway.wait()

    def speak(self) -> None:
        script = ROOT / "audio-fixtures/tools/make_centre.py"
        subprocess.run([sys.executable, script, self.folder / "centre"], check=True)

    def hear(self) -> list[str]:
        """The ID of each clip's transmission."""
        shutil.rmtree(self.folder / "data", ignore_errors=True)
        start = "--start 2026-03-02T00:00:00Z"
        events = self.lines(f"replay centre/week.jsonl --config code15.toml --data data {start}")
        heard = [event["data"] for event in events if event["type"].endswith("transmission.heard")]
        return [data["transmission"] for data in heard if data["radio_id"] is None]

    def review(self) -> None:
        script = map(json.loads, (self.folder / "centre/script.jsonl").read_text().splitlines())
        self.text("users add script --role qa --config code15.toml", f"{PASSWORD}\n")
        with self.running() as address:
            browser = _browser()

            def visit(path: str, **form: str) -> str:
                body = urllib.parse.urlencode(form).encode() if form else None
                return str(browser.open(address + path, body).read().decode())

            visit("/login", name="script", password=PASSWORD, next="/qa")
            for transmission, said in zip(self.once(self.hear), script, strict=True):
                page = f"/qa/transmission/{transmission}"
                csrf = re.findall(r'name="csrf" value="([^"]+)"', visit(page))[0]
                visit(
                    page, csrf=csrf, transcript=said["text"], verdict=said["verdict"], played="true"
                )

    def export(self) -> None:
        self.text("export reviewed --config code15.toml --out reviewed")

    def tune(self) -> None:
        settings = [f"REVIEWED={self.folder}/reviewed", f"WORK={self.folder}/learning"]
        settings += [f"CODE15={self.program}", f"PYTHON={sys.executable}"]
        # `make bench-learning` has set these up, and another Python is its owner's to set up.
        ready = ["--old-file=.venv/.voices", "--old-file=.venv/.tuning"]
        subprocess.run(["make", *ready, "learn", *settings], cwd=ROOT, check=True)

    def install(self) -> Any:  # noqa: ANN401
        return self.lines(f"models install {NAME} learning/candidate --config code15.toml")[0]

    def try_rivals(self) -> dict[str, Any]:
        """Near misses in the crews' voices and down the true path, which only a script can have."""
        scores = {}
        for role, model in (("present", "radio"), ("candidate", NAME)):
            lines = self.lines(f"eval centre/rivals.jsonl --config code15.toml --model {model}")
            *clips, last = lines
            # As `models install` counts them: a radio's ID would settle any doubt of the call sign.
            cleared = sum("code_15" in clip["phrases"] for clip in clips)
            false_clears = {"count": cleared, "of": len(clips)}
            scores[role] = last["summary"]["all"] | {"false_clears": false_clears}
        return scores

    def go_live(self) -> Any:  # noqa: ANN401
        """The event of one call, uploaded to a gateway that has the new model."""
        self.configure(NAME)
        key = self.text(f"keys add recorder-{time.time():.0f} --config code15.toml").strip()
        fields = {"key": key, "system": "1", "talkgroup": "1", "dateTime": f"{time.time() - 5:.0f}"}
        parts = {f'name="{name}"': value.encode() for name, value in fields.items()}
        clip = sorted((self.folder / "centre/audio").glob("week-*"))[-1]
        parts['name="audio"; filename="call.wav"'] = clip.read_bytes()
        body = b"".join(
            f"--part\r\nContent-Disposition: form-data; {name}\r\n\r\n".encode() + value + b"\r\n"
            for name, value in parts.items()
        )
        headers = {"Content-Type": "multipart/form-data; boundary=part"}
        with self.running() as address:
            call = urllib.request.Request(
                f"{address}/api/call-upload", body + b"--part--\r\n", headers
            )
            _browser().open(call)
            for _ in range(120):
                time.sleep(1)
                events = self.text("export events --config code15.toml")
                if found := re.search(rf"{NAME}@\w+", events):
                    return found[0]
        sys.exit(f"the journal has no transmission that {NAME} heard")


def _browser() -> urllib.request.OpenerDirector:
    handlers = urllib.request.ProxyHandler({}), urllib.request.HTTPCookieProcessor()
    return urllib.request.build_opener(*handlers)


def _processor_s() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="where the centre is kept")
    parser.add_argument("--code15", type=Path, default=ROOT / "target/release/code15")
    arguments = parser.parse_args()
    centre = Centre(arguments.folder, arguments.code15)
    centre.keep_models_apart()
    centre.configure("radio")
    for step in (centre.speak, centre.hear, centre.review, centre.export, centre.tune):
        centre.once(step)
    sets = centre.once(centre.install)["sets"] | {"crews' rivals": centre.once(centre.try_rivals)}
    for name, scores in sets.items():
        print(name)
        for figure in ("false_clears", "true_cleared", "code_200_heard", "word_errors"):
            before, after = (scores[model][figure] for model in ("present", "candidate"))
            if after["of"]:
                print(f"  {figure:<16}{before['count']:>5} -> {after['count']:>4} of {after['of']}")
    print(f"The journal says that the next call was heard by {centre.once(centre.go_live)}.")


if __name__ == "__main__":
    try:
        main()
    except subprocess.CalledProcessError as error:
        # The program has given its own reason, such as a refusal to install.
        sys.exit(f"Stopped at: {' '.join(map(str, error.cmd))}")
