// The QA desk's pages work without scripts. This adds playback, keys and printing.

import { moveFocus, onShortcut, press } from "./dom.js";
import "./player.js";

document.getElementById("print")?.addEventListener("click", () => print());

// One button both agrees and corrects, and says which it will do.
const review = document.getElementById("review");
if (review instanceof HTMLFormElement) {
  const original = new FormData(review);
  review.addEventListener("input", () => {
    const form = new FormData(review);
    const corrected = ["transcript", "verdict"].some(
      (name) => form.get(name) !== original.get(name),
    );
    review.querySelector("#save span")?.replaceChildren(corrected ? "Save correction" : "Agree");
  });
  review.addEventListener("keydown", (event) => {
    if (event.key !== "Enter" || !(event.target instanceof HTMLTextAreaElement)) return;
    event.preventDefault();
    review.requestSubmit();
  });
}

onShortcut((key) => {
  const field = document.querySelector(`[data-focus-key="${CSS.escape(key)}"]`);
  const step = { j: 1, k: -1 }[key];
  if (field instanceof HTMLElement) field.focus();
  else if (step) moveFocus([...document.querySelectorAll(".words > a")], step);
  else return press(key);
  return true;
});

addEventListener("keydown", ({ key, target }) => {
  if (key === "Escape" && target instanceof HTMLElement) target.blur();
});
