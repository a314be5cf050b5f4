"""Plots false alarms against false clears as the least confidence to clear is varied.

Usage: code15 eval MANIFEST --roster CSV --json > results.jsonl; bench/plot.py results.jsonl OUT.svg
"""

import json
import sys
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plot

PATHS = {"good paths": ("clear", "digital"), "hard paths": ("noisy", "weak")}


def odds(finding: dict[str, Any]) -> float:
    """The confidence in a Code 15 from the asked unit, or 0 where none was claimed."""
    claimed = "code_15" in finding["phrases"] or "code_15 was not verified" in finding["notes"]
    from_asked = finding["unit"] == finding["label"]["asked"]
    return float(finding["confidence"]) if claimed and from_asked else 0.0


def main() -> None:
    lines = map(json.loads, Path(sys.argv[1]).read_text().splitlines())
    findings = [line for line in lines if "label" in line]
    plot.rcParams["svg.fonttype"] = "none"
    figure, axes = plot.subplots(figsize=(6, 3.6), layout="constrained")
    for (name, paths), style in zip(PATHS.items(), ("-", "--"), strict=True):
        clips = [finding for finding in findings if finding["label"]["channel"] in paths]
        true = [finding for finding in clips if finding["label"]["clears"]]
        false = [finding for finding in clips if not finding["label"]["clears"]]
        limits = [step / 100 for step in range(1, 100)]
        false_clears = [sum(odds(finding) >= limit for finding in false) for limit in limits]
        alarms = [100 * sum(odds(f) < limit for f in true) / len(true) for limit in limits]
        (line,) = axes.plot(
            false_clears, alarms, style, label=f"{name} ({len(false)} must not clear)"
        )
        shipped_alarms = 100 * sum(finding["verdict"] != "safe" for finding in true) / len(true)
        shipped_clears = sum(finding["verdict"] == "safe" for finding in false)
        axes.plot(shipped_clears, shipped_alarms, "o", color=line.get_color())
    axes.set(
        xlabel="False clears (dots: as shipped)", ylabel="True replies that alarm, %", ylim=(0, 100)
    )
    axes.xaxis.get_major_locator().set_params(integer=True)
    axes.legend()
    figure.savefig(sys.argv[2], metadata={"Date": None})


if __name__ == "__main__":
    main()
