/** The links between views, and the buttons that every view has. */

import { button, relabel } from "../controls/fields.js";
import { toast } from "../controls/messages.js";
import { showTerm } from "../controls/term.js";
import { byId, fill, h } from "../core/dom.js";
import { copyText } from "../core/download.js";
import { link, SOURCE_KEYS, state } from "../core/router.js";
import { theme, toggleTheme } from "../core/theme.js";
import { VIEWS } from "./views.js";

const LOOPBACK = ["localhost", "127.0.0.1", "[::1]"];

export function mountMasthead() {
  const glossary = button({ label: "Glossary", icon: "book", kind: "quiet" });
  glossary.addEventListener("click", () => showTerm(undefined, glossary));
  const themeButton = button({ label: "", kind: "quiet", iconOnly: true, onClick: toggleTheme });
  theme.watch((name) => {
    if (name === "dark") relabel(themeButton, "Use the light theme", "sun");
    else relabel(themeButton, "Use the dark theme", "moon");
  });
  const shareButton = button({ label: "Share", icon: "link", kind: "quiet", onClick: share });
  fill(byId("actions"), glossary, shareButton, themeButton);

  const skip = button({ label: "Skip to the view", onClick: () => byId("view").focus() });
  skip.classList.add("skip-link");
  byId("masthead").prepend(skip);
  mountTabs();
}

function mountTabs() {
  const tabs = [...VIEWS].map(([name, { title }]) => ({ name, tab: h("a", null, title) }));
  /** @type {Map<string, {source: string, href: string}>} Where each view was left. */
  const left = new Map();

  function update() {
    const source = SOURCE_KEYS.map((key) => state.get(key)).join();
    left.set(state.view, { source, href: link(state.view, Object.fromEntries(state.keys)) });
    for (const { name, tab } of tabs) {
      const last = name === "compare" ? left.get(name) : undefined;
      tab.href = last?.source === source ? last.href : link(name);
      tab.ariaCurrent = name === state.view ? "page" : null;
    }
  }
  const nav = fill(
    byId("views"),
    tabs.map(({ tab }) => tab),
  );
  nav.addEventListener("click", () => state.flush());
  state.subscribe(update);
  update();
}

async function share() {
  state.flush();
  try {
    await copyText(location.href);
  } catch {
    return toast("Copy the address from the address bar: it holds the whole view.");
  }
  const local = LOOPBACK.includes(location.hostname);
  const reach = local ? "on this computer" : "for anyone who can reach this server";
  toast(`Link copied. It opens this same view ${reach}.`);
}
