// A key acts on whatever holds it. When that changes by itself, a press that was meant for the
// last holder must not land on the next.

const SETTLE_MS = 700;

export class Holder {
  /** @type {unknown} */
  #holder;
  #leftAt = -Infinity;

  /** @param {unknown} holder `undefined` for none. @param {boolean} byChoice */
  set(holder, byChoice = false) {
    if (byChoice) this.#leftAt = -Infinity;
    else if (this.#holder !== undefined && this.#holder !== holder)
      this.#leftAt = performance.now();
    this.#holder = holder;
  }

  get isSettled() {
    return performance.now() >= this.#leftAt + SETTLE_MS;
  }
}
