/* Requests to `gridrisk serve`. A page opened from a file makes none. */

/** @typedef {{status: number, content: any}} ServiceReply */

const TOKEN_KEY = "gridrisk-token";
/** @type {Promise<ServiceReply> | undefined} */
let firstReply;

/**
 * Call a route. The status is 0 if the service does not answer, and a failure's content has `problems`.
 * @param {string} route
 * @param {RequestInit} [options]
 * @returns {Promise<ServiceReply>}
 */
async function callService(route, options = {}) {
  try {
    const token = sessionStorage.getItem(TOKEN_KEY);
    const headers = { "Content-Type": "application/json", ...(token && { Authorization: `Bearer ${token}` }) };
    const response = await fetch(`../../../api/${route}`, { ...options, headers });
    const content = await response.json();
    if (response.ok || content.problems) return { status: response.status, content };
  } catch {
    // A lost connection, or a page from some other server.
  }
  const text = "The service does not answer. Is gridrisk serve still running?";
  return { status: 0, content: { problems: [{ text }] } };
}

/** The latest run's state when the page opened, or null if this page can ask nothing. */
async function serviceState() {
  if (!location.protocol.startsWith("http")) return null;
  firstReply ??= callService("run");
  const reply = await firstReply;
  return [200, 401].includes(reply.status) ? reply : null;
}

/**
 * Why a request was refused, with a field for the token if that was the cause.
 * @param {ServiceReply} reply
 * @param {() => void} retry
 */
function refusalBanner({ status, content }, retry) {
  const again = status !== 400 && html("button", { type: "button", onclick: retry }, "Try again");
  if (status !== 401)
    return banner(
      content.problems.map((problem) => paragraph(problem.text)),
      again,
    );
  const field = html("input", { type: "password", required: true, autocomplete: "off" });
  const onsubmit = (event) => {
    event.preventDefault();
    sessionStorage.setItem(TOKEN_KEY, field.value.trim());
    retry();
  };
  return banner(
    sessionStorage.getItem(TOKEN_KEY)
      ? "That token is wrong."
      : "This needs the token that the service was started with.",
    html("form", { class: "controls", onsubmit }, html("label", null, "Token ", field), html("button", null, "Go on")),
  );
}
