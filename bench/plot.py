"""Plots false alarms against false clears, as more and more doubt is allowed to clear a check.

Usage: code15 eval MANIFEST --roster CSV --json > results.jsonl; bench/plot.py results.jsonl OUT.svg
"""

import json
import re
import sys
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plot

PATHS = {"good paths": ("clear", "digital"), "hard paths": ("noisy", "weak")}
RULES = ("as shipped", "+ unverified 15", "+ unclear 16 or 50", "+ any 16 or 50")


def strictest_rule(finding: dict[str, Any]) -> int:
    """The first of the RULES under which this clip would clear, or one past the last."""
    asked = re.escape(finding["label"]["asked"])
    written = re.search(rf"\b{asked}\b.*code (15|16|50)\b", finding["transcript"])
    if finding["verdict"] == "safe":
        return 0
    if written and finding["reason"] == "unclear":
        return 1 if written[1] == "15" else 2
    return 3 if written and written[1] != "15" else len(RULES)


def main() -> None:
    lines = map(json.loads, Path(sys.argv[1]).read_text().splitlines())
    findings = [line for line in lines if "label" in line]
    plot.rcParams["svg.fonttype"] = "none"
    figure, axes = plot.subplots(figsize=(7, 4), layout="constrained")
    for (name, paths), style in zip(PATHS.items(), ("o-", "s--"), strict=True):
        clips = [finding for finding in findings if finding["label"]["channel"] in paths]
        true = [strictest_rule(finding) for finding in clips if finding["label"]["clears"]]
        false = [strictest_rule(finding) for finding in clips if not finding["label"]["clears"]]
        rules = range(len(RULES))
        false_clears = [sum(needed <= rule for needed in false) for rule in rules]
        alarms = [100 * sum(needed > rule for needed in true) / len(true) for rule in rules]
        axes.plot(false_clears, alarms, style, label=f"{name} ({len(false)} must not clear)")
        for rule, *point in zip(RULES, false_clears, alarms, strict=True):
            axes.annotate(rule, (point[0], point[1]), (6, 3), textcoords="offset points", size=8)
        print(name, "false clears:", false_clears, "alarms, %:", [round(a) for a in alarms])
    axes.set_xscale("symlog", linthresh=1)
    axes.set_xticks([0, 1, 10, 100], ["0", "1", "10", "100"])
    axes.set(xlabel="False clears", ylabel="True replies that alarm, %")
    axes.set(xlim=(-0.2, 1000), ylim=(0, 100))
    axes.legend()
    figure.savefig(sys.argv[2], metadata={"Date": None})


if __name__ == "__main__":
    main()
