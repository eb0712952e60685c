import { desk } from "../actions.js";
import { button, h, setText } from "../dom.js";
import { bind, on, paramsOf, run } from "../feed.js";
import { live } from "../server.js";
import { labelled, valueOf } from "../values.js";
import { openFaceplate } from "./faceplate.js";

const mostPoints = 60;

/** @param {import("../types.js").Block} device */
function card(device) {
  const { tag } = device;
  const [state, latency, reason] = [h("strong", { class: "value" }), h("span", { class: "value" }), h("p", { class: "critical" })];
  const isCut = () => run.frame.desk?.faults[tag] === "offline";
  const cut = !live && button("", () => desk("statement", { text: `fault ${tag} ${isCut() ? "clear" : "offline"}` }));
  bind(state, [`${tag}.COMM.OK`, `${tag}.COMM.LATENCY`], (ok, seconds) => {
    setText(state, !ok ? "" : ok.num ? "Answering" : ok.num === null ? "Out of service" : "Not answering");
    state.classList.toggle("critical", !ok?.num);
    setText(latency, ok?.num && typeof seconds?.num === "number" ? `${(seconds.num * 1000).toFixed(1)} ms` : "");
    setText(reason, run.frame.alarms.filter((alarm) => alarm.tag === tag && alarm.active).map((alarm) => alarm.message).slice(0, 3).join("\n"));
    if (cut) setText(cut, isCut() ? "Mend the line" : "Cut the line");
  });
  const points = paramsOf(device).filter((param) => param.class === "point");
  return h("section", { class: "card", "aria-label": tag },
    h("div", { class: "row" }, h("h2", { class: "name" }, tag), state, h("span", { class: "spring" }), cut, button("Faceplate", () => openFaceplate(tag))),
    reason,
    h("div", { class: "columns health" }, labelled("Latency", latency), ["Requests", "Errors", "Outages"].map((label) => labelled(label, valueOf(`${tag}.COMM.${label.toUpperCase()}`)))),
    h("div", { class: "columns" }, points.slice(0, mostPoints).map(({ name }) => labelled(name, valueOf(`${tag}.${name}`)))),
    points.length > mostPoints && h("p", { class: "quiet" }, `The faceplate has all ${points.length} points.`));
}

/** @param {import("../types.js").Block} gateway */
function gatewayCard(gateway) {
  const { tag } = gateway;
  const rows = paramsOf(gateway).filter(({ name }) => name.endsWith(".OK")).map(({ name }) => {
    const other = name.slice(0, -".OK".length);
    const state = h("strong", { class: "value" });
    const isCut = () => [`${tag}.${other}`, `${other}.${tag}`].some((link) => run.frame.desk?.faults[link]);
    const cut = !live && button("", () => desk("statement", { text: `fault ${tag}.${other} ${isCut() ? "clear" : "offline"}` }));
    bind(state, [`${tag}.${name}`, `${tag}.${other}.FAIL_D`], (ok, fail) => {
      setText(state, !ok ? "" : !ok.num ? "Not heard" : fail?.num ? "Back, and not reset" : "Heard");
      state.classList.toggle("critical", !ok?.num || Boolean(fail?.num));
      if (cut) setText(cut, `${isCut() ? "Mend" : "Cut"} the link to ${other}`);
    });
    return h("div", { class: "row" }, h("span", { class: "name" }, other), state, h("span", { class: "spring" }), cut);
  });
  return h("section", { class: "card", "aria-label": tag },
    h("div", { class: "row" }, h("h2", { class: "name" }, tag), h("span", { class: "quiet spring" }, "Gateway"), button("Faceplate", () => openFaceplate(tag))), rows);
}

export function devicesView() {
  const view = h("section", { class: "scroll cards padded", tabindex: 0, "aria-label": "Device health", "data-empty": "The project has no devices." });
  const ofType = (/** @type {string} */ kind) => run.layout.blocks.filter(({ type }) => type === kind);
  on("layout", () => view.replaceChildren(...ofType("Device").map(card), ...ofType("Gateway").map(gatewayCard)));
  return view;
}
