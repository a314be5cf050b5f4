// The centre's names for Unit Contact, Code 15 and Code 200, which every page carries in its head.

/** @type {{ask: string, safe: string, help: string}} */
const { ask, safe, help } = JSON.parse(
  document.querySelector('meta[name="names"]')?.getAttribute("content") ?? "",
);
/** @type {Record<string, string>} */
const OWN = { "Unit Contact": ask, "Code 15": safe, "Code 200": help };

/**
 * One of the console's own texts, in the centre's words. Never pass it what somebody said or typed.
 * @param {string} text
 */
export function own(text) {
  return text.replace(/(Unit Contact|Code 15|Code 200)(?!\d)/g, (builtIn, _, place) => {
    const name = OWN[builtIn] ?? builtIn;
    return place === 0 ? name.charAt(0).toUpperCase() + name.slice(1) : name;
  });
}
