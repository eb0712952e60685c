import { desk } from "../actions.js";
import { field, form, h, select, suggest } from "../dom.js";
import { paramsOf } from "../feed.js";

/** What a fault can falsify, as a scenario names it, with the outputs first. @param {import("../types.js").Block[]} blocks */
export const faultTargets = (blocks) =>
  blocks.flatMap((block) => ["point", "output", "input"].flatMap((kind) => paramsOf(block).filter((p) => p.class === kind).map((p) => `${block.path}.${p.name}`)));

/** @param {string[] | (() => string[])} targets a few to choose from, or many to suggest */
export function faultForm(targets) {
  const target = Array.isArray(targets) ? select("What to fault", targets.map((name) => [name, name])) : field("What to fault", "Tag.PARAM or a device", { required: true });
  const amount = field("Amount", "Value", { required: true, class: "short" });
  /** @type {[string, string][]} */
  const kinds = [["bad", "Bad"], ["stuck", "Stuck"], ["offset", "Offset by"], ["force", "Force to"], Array.isArray(targets) ? ["clear", "No fault"] : ["offline", "Offline"]];
  const showAmount = () => (amount.hidden = amount.disabled = kind.value !== "offset" && kind.value !== "force");
  const kind = select("Kind of fault", kinds, showAmount);
  showAmount();
  return form(() => desk("statement", { text: `fault ${target.value} ${kind.value} ${amount.hidden ? "" : amount.value}` }),
    target, target instanceof HTMLInputElement && !Array.isArray(targets) && suggest(target, targets), kind, amount, h("button", {}, "Inject"));
}
