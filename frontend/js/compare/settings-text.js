/** @import { Panel } from "./board.js" */
/** @import { Stage } from "./types.js" */
import { valueLabel } from "../controls/parameters.js";
import { parameterSchemas } from "../controls/schema.js";
import { otherClips } from "./panel-settings.js";

/** What sets a panel apart from its method's defaults, in a few words each. @param {Stage} stage @param {Panel} panel */
export function settingsText(stage, { entry, target, options }) {
  const schemas = parameterSchemas(entry);
  const texts = Object.entries(target.parameters ?? {}).map(([name, value]) => {
    if (name.startsWith("region_")) return "Fitted in the box";
    const { title = name, unit } = schemas.get(name) ?? {};
    return `${title}: ${valueLabel(value, unit)}`;
  });
  const other = options.clip && otherClips(stage).find(({ value }) => value === options.clip);
  return [...(options.clip ? [other ? other.label : "Another recording"] : []), ...new Set(texts)];
}
