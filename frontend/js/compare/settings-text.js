/** @import { Panel } from "./board.js" */
/** @import { Stage } from "./types.js" */
import { valueLabel } from "../controls/parameters.js";
import { parameterSchemas } from "../controls/schema.js";
import { otherClips } from "./panel-settings.js";

/** What sets a panel apart from its method's defaults, in a few words each. @param {Stage} stage @param {Panel} panel */
export function settingsText(stage, { entry, target, options }) {
  const schemas = parameterSchemas(entry);
  const { noise_start_s = 0, noise_end_s } = target.parameters ?? {};
  const marked = noise_end_s && `Noise taken from ${noise_start_s} to ${noise_end_s} s`;
  const texts = Object.entries(target.parameters ?? {}).map(([name, value]) => {
    if (name.startsWith("region_")) return "Fitted in the box";
    if (marked && ["noise", "noise_start_s", "noise_end_s"].includes(name)) return marked;
    const { title = name, unit } = schemas.get(name) ?? {};
    return `${title}: ${valueLabel(value, unit)}`;
  });
  const other = options.clip && otherClips(stage).find(({ value }) => value === options.clip);
  return [...(options.clip ? [other ? other.label : "Another recording"] : []), ...new Set(texts)];
}
