import { h } from "./dom.js";

/** @type {Map<string, Promise<unknown>>} */
const loaded = new Map();

/** Add css/<name>.css to the page, once. @param {...string} names */
export function loadStyles(...names) {
  for (const name of names.filter((name) => !loaded.has(name))) {
    const arrived = new Promise((settle) => {
      const href = `css/${name}.css`;
      document.head.append(h("link", { rel: "stylesheet", href, onload: settle, onerror: settle }));
    });
    loaded.set(name, arrived);
  }
  return Promise.all(names.map((name) => loaded.get(name)));
}
