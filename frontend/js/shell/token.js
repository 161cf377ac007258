/** Asks for the access token of a server that has one. The server then keeps it in a cookie. */

import { button, field } from "../controls/fields.js";
import { errorSlot } from "../controls/messages.js";
import { problem, UNREACHABLE } from "../core/api.js";
import { h } from "../core/dom.js";

/** @type {Promise<void> | null} */
let asking = null;

/** Settles once the token is accepted. Requests refused together share one question. */
export function askForToken() {
  asking ??= ask().finally(() => {
    asking = null;
  });
  return asking;
}

/** @returns {Promise<void>} */
function ask() {
  const input = h("input", { type: "password", required: true, autocomplete: "current-password" });
  const errors = errorSlot();
  const submit = Object.assign(button({ label: "Open", kind: "primary" }), { type: "submit" });
  const form = h(
    "form",
    { class: "stack" },
    h("h2", null, "This server needs an access token"),
    h("p", { class: "muted" }, "Whoever runs the server can give it to you."),
    field({ label: "Access token" }, input),
    errors.element,
    submit,
  );
  const dialog = document.body.appendChild(
    h("dialog", { class: "dialog", "aria-label": "Access token" }, form),
  );
  // Nothing works without the token, so there is nothing to go back to.
  dialog.addEventListener("close", () => dialog.isConnected && dialog.showModal());
  dialog.showModal();
  return new Promise((resolve) => {
    form.addEventListener("submit", async (event) => {
      event.preventDefault();
      const response = await fetch("api/session", {
        method: "POST",
        headers: { "Content-Type": "application/json" },
        body: JSON.stringify({ token: input.value.trim() }),
      }).catch(() => null);
      if (!response?.ok) return errors.show(response ? await problem(response) : UNREACHABLE);
      dialog.remove();
      resolve();
    });
  });
}
