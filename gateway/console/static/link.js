// The connection to the gateway. Each new one starts with the whole board, and resumes the log.

/** The gateway sends a pulse several times a second, so this much silence means that it is gone. */
const SILENCE_MS = 3500;
const RETRY_MS = 1000;
const SEND_TIMEOUT_MS = 8000;

/** @typedef {"live" | "lost" | "logged-out"} LinkState */

/**
 * @param {object} on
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

  const expectMore = () => {
    clearTimeout(timer);
    timer = window.setTimeout(drop, SILENCE_MS);
  };
  /** @param {string} name @param {(data: any) => void} handle */
  const listen = (name, handle) =>
    source.addEventListener(name, (event) => {
      handle(JSON.parse(event.data));
      expectMore();
    });

  function open() {
    source = new EventSource(`/console/stream${after && `?after=${after}`}`);
    source.onerror = drop;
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
      on.state("live");
    });
    expectMore();
  }

  function drop() {
    source.close();
    clearTimeout(timer);
    timer = window.setTimeout(open, RETRY_MS);
    on.state("lost");
    fetch("/console/token", { signal: AbortSignal.timeout(SILENCE_MS) }).then(
      ({ status }) => [401, 403].includes(status) && on.state("logged-out"),
      () => {},
    );
  }

  open();
}

const token = document.body.dataset.csrf ?? "";

/** Sends a CAD message in the user's name. Throws what went wrong. @param {object} message */
export async function send(message) {
  const response = await fetch("/console/action", {
    method: "POST",
    headers: { "content-type": "application/json", "x-csrf-token": token },
    body: JSON.stringify(message),
    signal: AbortSignal.timeout(SEND_TIMEOUT_MS),
  }).catch(() => {
    throw new Error("The gateway did not answer. This may not have been recorded.");
  });
  if (!response.ok) throw new Error(await response.text());
}

/** Whether the login in this browser is still the one that this page was drawn for. */
export async function isSameLogin() {
  const response = await fetch("/console/token");
  return !response.ok || (await response.text()) === token;
}
