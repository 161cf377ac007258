/** Files dropped anywhere on the page, or picked with its first file input. */

/** @import { Source } from "./source.js" */
import { toast } from "../controls/messages.js";
import { byId, h } from "../core/dom.js";

const CLEAN_NAME = /clean|reference/i;

/** @param {Source} source */
export function acceptDrops(source) {
  const veil = document.body.appendChild(
    h("div", { class: "drop-veil", hidden: true }, "Drop a recording to open it"),
  );
  /** @param {DragEvent} event */
  const hasFiles = (event) => event.dataTransfer?.types.includes("Files");

  addEventListener("dragover", (event) => {
    if (!hasFiles(event)) return;
    veil.hidden = event.defaultPrevented;
    event.preventDefault();
  });
  addEventListener("dragleave", (event) => {
    if (!event.relatedTarget) veil.hidden = true;
  });
  addEventListener("drop", async (event) => {
    veil.hidden = true;
    // A view with a drop zone of its own has taken it.
    if (!hasFiles(event) || event.defaultPrevented) return;
    event.preventDefault();
    await openFiles(source, [...(event.dataTransfer?.files ?? [])]);
    // The source bar tells what came of it, but not every view has one.
    if (byId("source").hidden) {
      toast(source.error.get() ?? `Opened ${source.clip.get().name}. See it in Compare or Fit.`);
    }
  });

  const input = /** @type {HTMLInputElement} */ (byId("clip-file"));
  function takePicked() {
    openFiles(source, [...(input.files ?? [])]);
    input.value = "";
  }
  input.addEventListener("change", takePicked);
  // A file may have been picked while the page was starting.
  takePicked();
}

/** Opens the first; the rest join the recent clips. @param {Source} source @param {File[]} files */
async function openFiles(source, files) {
  if (!files.length) return;
  const clean = files.filter(({ name }) => CLEAN_NAME.test(name));
  if (files.length === 2 && clean.length === 1) {
    await source.openFile({ file: files[1 - files.indexOf(clean[0])], clean: clean[0] });
    return;
  }
  const [first, ...others] = files;
  await source.openFile({ file: first });
  const failures = [source.error.get()];
  let added = 0;
  for (const file of others) {
    if (await source.addFile(file)) added += 1;
    else failures.push(source.error.get());
  }
  source.error.set(failures.filter(Boolean).join(" ") || null);
  if (added) toast(`${added} more added to your clips, in the list of recordings.`);
}
