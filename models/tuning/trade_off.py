"""What each limit on the odds would cost: false clears against true replies that alarm."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import matplotlib.pyplot as plot
import numpy as np
from channel import GOOD_PATHS, HARD_PATHS

# Of "fifteen": against everything else, and against the likeliest other teen.
Odds = tuple[float, float]


def shipped(limits: str, name: str) -> Odds:
    """One of those limits, from the one place where they stand."""
    source = (Path(__file__).resolve().parents[2] / "asr/src/verify.rs").read_text()
    found = re.search(rf"const {limits}:.*?\b{name}: NumberOdds\((.*?), (.*?)\)", source, re.DOTALL)
    if not found:
        raise LookupError(f"{limits} in asr/src/verify.rs has no {name}")
    return float(found[1]), float(found[2])


OVERWHELMING = shipped("TUNED", "overwhelming")
AGREED, AGREED_IN_NOISE = shipped("TUNED", "agreed"), shipped("TUNED_IN_NOISE", "agreed")
# Added to all of them, to show what laxer and stricter limits would do.
SHIFTS = np.arange(-3, 1.51, 0.25)


class Trial(NamedTuple):
    said: str
    voice: str
    path: str
    is_noisy: bool
    # The first, and then any second view. There is none if "code fifteen" was not written.
    views: list[Odds]

    def margin(self) -> float:
        """How far over the limits it is. A second view that was not asked for would agree."""
        if not self.views:
            return -np.inf
        agreed = AGREED_IN_NOISE if self.is_noisy else AGREED
        at_once = np.subtract(self.views[0], OVERWHELMING).min()
        return float(max(at_once, np.subtract(self.views, agreed).min()))


def report(trials: Sequence[Trial], figure_file: Path) -> None:
    near_misses = np.array([trial.margin() for trial in trials if trial.said != "fifteen"])
    false_clears = [int((near_misses >= limit).sum()) for limit in SHIFTS]
    alarms = {}
    for voice in ("synthetic", "real"):
        for name, paths in (("good", GOOD_PATHS), ("hard", HARD_PATHS)):
            chosen = [
                t for t in trials if (t.said, t.voice) == ("fifteen", voice) and t.path in paths
            ]
            odds = np.array([trial.margin() for trial in chosen])
            alarms[f"{voice}, {name} paths"] = [
                100 * float((odds < limit).mean()) for limit in SHIFTS
            ]
    print(f"Shift, false clears in {len(near_misses)}, and % of true replies that alarm:")
    print("; ".join(alarms))
    for at, limit in enumerate(SHIFTS):
        print(
            f"{limit:5.2f} {false_clears[at]:5}", *(f"{line[at]:5.1f}" for line in alarms.values())
        )

    plot.switch_backend("svg")
    plot.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "code15"})
    figure, axes = plot.subplots(figsize=(7, 4), layout="constrained")
    unshifted = next(at for at, limit in enumerate(SHIFTS) if limit == 0)
    for (name, line), style in zip(alarms.items(), ("-", "--", "-.", ":"), strict=True):
        axes.plot(false_clears, line, style, marker="o", markevery=[unshifted], label=name)
    axes.set_xscale("symlog", linthresh=1)
    axes.set_xticks([0, 1, 10, 100, 1000], ["0", "1", "10", "100", "1,000"])
    axes.set(
        xlabel=f"False clears in {len(near_misses):,} near misses",
        ylabel="True replies that alarm, %",
    )
    axes.set(xlim=(-0.1, 1000), ylim=(0, 100))
    axes.legend(title="Dots mark the shipped limits")
    figure.savefig(figure_file, metadata={"Date": None})
