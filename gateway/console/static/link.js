// The connection to the gateway. Each new one starts with the whole board, and resumes the log.

/** The gateway sends a pulse several times a second, so this much silence means that it is gone. */
const SILENCE_MS = 3500;
const RETRY_MS = 1000;
const SEND_TIMEOUT_MS = 8000;

/** @typedef {"live" | "lost" | "logged-out"} LinkState */

/**
 * @param {object} on
 * @param {(seat: string) => void} on.seat
 * @param {(board: Board) => void} on.board
 * @param {(pulse: Pulse) => void} on.pulse
 * @param {(line: Line) => void} on.line
 * @param {(state: LinkState) => void} on.state
 */
export function connect(on) {
  let after = "";
  /** @type {EventSource} */
  let source;
  let timer = 0;
  let isLoggedOut = false;

  const expectMore = () => {
    clearTimeout(timer);
    timer = window.setTimeout(drop, SILENCE_MS);
  };
  /** @param {string} name @param {(data: any) => void} handle */
  const listen = (name, handle) =>
    source.addEventListener(name, (event) => {
      expectMore();
      handle(JSON.parse(event.data));
    });

  function open() {
    source = new EventSource(`/console/stream${after && `?after=${after}`}`);
    source.onerror = drop;
    listen("seat", on.seat);
    listen("pulse", on.pulse);
    listen("line", (/** @type {Line} */ line) => {
      after = String(line.seq);
      on.line(line);
    });
    listen("board", (board) => {
      try {
        on.board(board);
      } catch (error) {
        // A board that cannot be drawn must not pass for a live one.
        drop();
        throw error;
      }
      isLoggedOut = false;
      on.state("live");
    });
    listen("logged-out", () => {
      isLoggedOut = true;
      drop();
    });
    expectMore();
  }

  function drop() {
    source.close();
    clearTimeout(timer);
    timer = window.setTimeout(open, RETRY_MS);
    on.state(isLoggedOut ? "logged-out" : "lost");
    // An event stream does not tell why it was refused.
    fetch("/console/token", { signal: AbortSignal.timeout(SILENCE_MS) }).then(
      ({ status }) => {
        isLoggedOut = [401, 403].includes(status);
        if (isLoggedOut) on.state("logged-out");
      },
      () => (isLoggedOut = false),
    );
  }

  open();
}

const token = document.body.dataset.csrf ?? "";

/** Throws what went wrong. @param {string} path Under `/console/`. @param {object} [body] */
export async function post(path, body) {
  const response = await fetch(`/console/${path}`, {
    method: "POST",
    headers: { "content-type": "application/json", "x-csrf-token": token },
    body: JSON.stringify(body),
    signal: AbortSignal.timeout(SEND_TIMEOUT_MS),
  }).catch(() => {
    throw new Error("The gateway did not answer. This may not have been recorded.");
  });
  if (response.status === 401) throw new Error("Your login has ended. This was not recorded.");
  if (!response.ok) throw new Error(await response.text());
}

/** Sends a CAD message in the user's name. @param {object} message */
export const send = (message) => post("action", message);

/** Whether the login in this browser is still the one that this page was drawn for. */
export async function isSameLogin() {
  const response = await fetch("/console/token");
  return !response.ok || (await response.text()) === token;
}
