#!/usr/bin/env python3
"""Prints the notices that the licences of Code15's dependencies and models require.

The texts come from the crates' own files, so a new dependency needs no change here. If no licence
can be found for one, this fails, and no package is built.
"""

import json
import re
import subprocess
import sys
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
LICENCE_FILE = re.compile(r"((un)?licen[cs]e|copying|copyright|notice)(?!.*\.(rs|py|sh)$)", re.I)
NOT_BUILT = {"benches", "examples", "tests", "test", "fuzz"}
C_SUFFIXES = {".c", ".cpp", ".h"}
COPYRIGHT = re.compile(r"(?i:copyright)\s+(\([cC]\)\s*)?\d{4}.*")
# A crate that ships no text of its licence gets Debian's copy, if it offers one of these.
STANDARD_TEXTS = {"Apache-2.0": "Apache-2.0", "Unlicense": None, "CC0-1.0": "CC0-1.0"}
COMMON_LICENCES = Path("/usr/share/common-licenses")
RULE = "=" * 100


@dataclass(frozen=True, order=True)
class Crate:
    name: str
    version: str
    licence: str
    repository: str
    folder: Path

    def __str__(self) -> str:
        return f"{self.name} {self.version}"

    def files(self) -> list[Path]:
        """Its files, but for those that are never built into a program."""
        paths = (path for path in self.folder.rglob("*") if path.is_file())
        return sorted(it for it in paths if NOT_BUILT.isdisjoint(it.relative_to(self.folder).parts))


def run(*command: str) -> str:
    return subprocess.run(command, cwd=ROOT, check=True, stdout=subprocess.PIPE, text=True).stdout


def read(path: Path) -> str:
    return path.read_text(encoding="utf-8", errors="replace").strip("\n")


def linked_crates() -> list[Crate]:
    """Every crate that the program depends on for this machine, other than to be tested."""
    host = run("rustc", "-vV").split("host: ")[1].split()[0]
    flags = ["--format-version", "1", "--locked", "--filter-platform", host]
    metadata = json.loads(run("cargo", "metadata", *flags))
    packages = {package["id"]: package for package in metadata["packages"]}
    needs = {node["id"]: node["deps"] for node in metadata["resolve"]["nodes"]}
    waiting = [key for key, package in packages.items() if package["name"] == "code15"]
    found = set(waiting)
    while waiting:
        for need in needs[waiting.pop()]:
            if need["pkg"] not in found and any(use["kind"] is None for use in need["dep_kinds"]):
                found.add(need["pkg"])
                waiting.append(need["pkg"])
    return sorted(
        Crate(
            package["name"],
            package["version"],
            package["license"] or "see its text",
            package["repository"] or package["homepage"] or "",
            Path(package["manifest_path"]).parent,
        )
        for package in map(packages.__getitem__, found - set(metadata["workspace_members"]))
    )


def licence_texts(crate: Crate) -> dict[str, str]:
    """Each of its licence files by name, those of the C that it bundles among them."""
    files = [path for path in crate.files() if LICENCE_FILE.match(path.name)]
    texts = {str(path.relative_to(crate.folder)): read(path) for path in files}
    if any(path.parent == crate.folder for path in files):
        return texts
    choices = re.split(r" OR |\s*/\s*", crate.licence)
    offered = next((choice for choice in STANDARD_TEXTS if choice in choices), None)
    if offered is None:
        sys.exit(f"{crate} has no licence file, and {crate.licence} has no standard text here")
    # The Unlicense gives the work to the public, and asks for no notice.
    name = STANDARD_TEXTS[offered]
    return texts | ({offered: read(COMMON_LICENCES / name)} if name else {})


def holders_of_c(crate: Crate) -> list[str]:
    """A bundled library's files may name authors that its licence file does not."""
    sources = [read(path) for path in crate.files() if path.suffix in C_SUFFIXES]
    lines = (match.group() for source in sources for match in COPYRIGHT.finditer(source))
    holders = {" ".join(line.rstrip("*/ ").split()) for line in lines}
    if any("The author disclaims copyright" in source for source in sources):
        holders.add("SQLite is in the public domain: its authors disclaim copyright.")
    return sorted(holders)


def section(title: str, text: str) -> str:
    return f"{RULE}\n{title}\n{RULE}\n\n{text}\n"


def model_notices(mit_terms: str) -> list[str]:
    card = read(ROOT / "models" / "radio.md")
    data = re.search(r"^## Data\n+(.*?)\n+^## ", card, re.S | re.M)
    if data is None:
        sys.exit("models/radio.md has no Data section to take the credits from")
    whisper = (
        "The program holds an adapter for OpenAI's whisper, and fetches whisper's weights.\n\n"
        f"MIT License\n\nCopyright (c) 2022 OpenAI\n\n{mit_terms}"
    )
    credits = (
        "The adapter was tuned on the speech below, after that had been cut, joined and passed\n"
        "through simulated radios. None of those recordings is in this package.\n\n"
        f"{data.group(1)}\n\n"
        "CC BY 4.0 is at https://creativecommons.org/licenses/by/4.0/. AN4 is copyright 1991-2005\n"
        "Carnegie Mellon University. The clips of the demo, the drill and the self-test were\n"
        "spoken by Kokoro-82M."
    )
    return [section("The speech model", whisper), section("The tuning data", credits)]


def main() -> None:
    crates = linked_crates()
    # Most crates share a text word for word, and it is printed once.
    users: dict[str, list[str]] = defaultdict(list)
    texts: dict[str, str] = {}
    for crate in crates:
        for name, text in licence_texts(crate).items():
            words = " ".join(text.split())
            texts.setdefault(words, text)
            users[words].append(f"{crate}: {name}")
    whisper_cpp = next(texts[key] for key in users if "whisper.cpp/LICENSE" in str(users[key]))
    listing = "\n".join(f"{crate} ({crate.licence}) {crate.repository}".strip() for crate in crates)
    sections = [
        "Code15 is built with the works below, and passes on their notices. Rust's standard\n"
        "library has its own, in rust-standard-library.html beside this file.\n",
        *model_notices(whisper_cpp[whisper_cpp.index("Permission is hereby granted") :]),
        section("Crates, each unmodified, with its licence and the home of its source", listing),
    ]
    for crate in crates:
        if holders := holders_of_c(crate):
            sections.append(section(f"The C and C++ bundled in {crate}", "\n".join(holders)))
    sections += [section("\n".join(users[words]), text) for words, text in texts.items()]
    sys.stdout.buffer.write("\n".join(sections).encode())


if __name__ == "__main__":
    main()
