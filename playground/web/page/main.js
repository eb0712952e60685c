import { ask, notices } from "./dialog.js";
import { field, h } from "./dom.js";
import { follow } from "./feed.js";
import { bundled, get, live, setKey } from "./server.js";
import { header, staleBanner } from "./shell.js";
import { addView, show, stage, tabs } from "./tabs.js";
import { alarmList, alarmSummary } from "./views/alarms.js";
import { chartView } from "./views/chart.js";
import { controlsPanel } from "./views/controls.js";
import { devicesView } from "./views/devices.js";
import { diagramView } from "./views/diagram.js";
import { faceplate } from "./views/faceplate.js";
import { journalView } from "./views/journal.js";
import { promptsPanel } from "./views/prompts.js";
import { trendsView } from "./views/trends.js";
import { waitingPanel } from "./views/waiting.js";

/** @returns {Promise<import("./types.js").Libraries | undefined>} */
async function loadLibraries() {
  if (!bundled) return undefined;
  const bundle = "/page/bundle/libraries";
  document.head.prepend(h("link", { rel: "stylesheet", href: `${bundle}.css` }));
  return import(`${bundle}.js`);
}

function signIn() {
  const key = field(live ? "Token" : "Link", "", { type: live ? "password" : "text", required: true });
  const help = live
    ? "Paste your token. The gateway's own user has one in the file that ffb run names at its start, such as ~/.config/ffb/token. ffb token add makes others."
    : "Open the link that ffb playground has printed, or paste it here. Its key keeps the other users of this computer from your files.";
  addEventListener("hashchange", () => key.closest("dialog")?.close(), { once: true }); // a link with a key has been opened
  return ask(live ? "Sign in to the live gateway" : "This playground needs its key", [h("p", {}, help), key], "Go on", {
    accept: () => (setKey(key.value), get("layout")),
    cancel: "",
  });
}

const libraries = await loadLibraries();
const trends = trendsView(libraries);
addView("Sequence", [chartView(), trends]);
addView("Blocks", [diagramView()]);
addView("Trends", [trends]);
alarmList();
addView("Journal", [journalView()]);
addView("Devices", [devicesView()]);
const dry = live ? undefined : (await import("./desk/desk.js")).addDesk(libraries);

document.body.classList.toggle("live", live);
document.body.append(
  header(dry?.picker, dry?.transport),
  staleBanner(),
  h("div", { class: "middle" },
    h("main", {}, tabs, h("div", { class: "work" }, stage, faceplate), notices),
    h("aside", { "aria-label": "What needs you" }, promptsPanel(), h("div", { class: "scroll", tabindex: 0 }, waitingPanel(), controlsPanel()), alarmSummary())),
  dry?.timeline ?? "");
show("Sequence");
follow(signIn);
