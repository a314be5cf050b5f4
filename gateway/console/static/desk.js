// The QA desk's pages work without scripts. This adds playback, keys, drafts and printing.

import { moveFocus, onShortcut, press } from "./dom.js";
import { changeSpeed } from "./listening.js";
import { watchReview } from "./review.js";

document.getElementById("print")?.addEventListener("click", () => print());

const review = document.getElementById("review");
if (review instanceof HTMLFormElement) watchReview(review);

onShortcut((key) => {
  const field = document.querySelector(`[data-focus-key="${CSS.escape(key)}"]`);
  const step = { j: 1, k: -1 }[key];
  const faster = { "]": 1, "[": -1 }[key];
  if (field instanceof HTMLElement) field.focus();
  else if (step) moveFocus([...document.querySelectorAll(".words > a")], step);
  else if (faster) changeSpeed(faster);
  else return press(key);
  return true;
});

addEventListener("keydown", ({ key, target }) => {
  if (key === "Escape" && target instanceof HTMLElement) target.blur();
});
