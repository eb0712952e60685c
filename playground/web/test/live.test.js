import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { test } from "node:test";
import { bundled, folder, open, until } from "./rig.js";

const files = {
  "ffb.yaml": `version: 1
recorder: {every: 100ms}
devices:
  VSD: {protocol: modbus, url: "tcp://drive.invalid", timeout: 20s, profile: danfoss-fc}
blocks:
  Pump: {type: Drive, channel: VSD, params: {SP: 40, START_TIME: 600}}
  LT: {type: AI, params: {IN: 90, HI_LIM: 80, OUT_SCALE: [0, 100, "%"]}}
  LC: {type: PID, mode: Auto, params: {SP: 50}, links: {IN: LT.OUT}}
  Ask: {source: ask.ffb}
`,
  "ask.ffb": `Sequential Ask
  Variable Done, Again
Name = One  Rise = opaction("Open the valve", Done)  Watchdog = 1h  Clear = Done
Name = Two  Clear = Again
`,
};

test("the operator's view is marked live, keeps to its role, moves a drive, and shows when it is stale", async (t) => {
  const home = folder(t, files);
  const drive = await home.start("emulate");
  const run = ["run", "--url", `VSD=${drive.url}`, "--state", "state", "--listen"];
  const { child, url } = await home.start(...run, "0");
  const token = (role) => home.ffb("token", "add", `an ${role}`, "--role", role).trim();

  const viewer = await open(t, `${url}/#token=${token("viewer")}`);
  await until(viewer.part("Prompts"), "Open the valve");
  assert.ok(await viewer.page.getByRole("button", { name: "Confirm" }).isDisabled());
  assert.ok(await viewer.page.getByRole("switch", { name: "Ask.Again" }).isDisabled());
  await viewer.page.close();

  const user = await open(t, url);
  const { page } = user;
  await user.enter("Token", "a wrong token that is long enough");
  await until(page.getByRole("dialog"), "not known");
  await user.look("sign-in");
  await user.enter("Token", token("operator"));
  await until(page.locator("header"), /LIVE: real equipment.*an operator, operator/);
  assert.match(await page.title(), /^LIVE/);
  assert.deepEqual((await page.getByRole("tab").allTextContents()).map((name) => name.replace(/\d/g, "")), ["Sequence", "Blocks", "Trends", "Alarms", "Journal", "Devices"]);
  assert.equal(await page.getByRole("slider").or(page.getByRole("button", { name: "Run", exact: true })).count(), 0);
  await page.locator(bundled ? ".plot canvas" : ".plot .pen[d^=M]").first().waitFor({ state: "attached" });
  await user.look("live");
  await user.press("Confirm");
  await until(page.locator(".step.on"), "Two");

  await user.view("Blocks");
  await user.press("LC");
  await user.value("LC.SP", "61.5");
  assert.ok(await page.getByRole("button", { name: "Change LC.GAIN" }).isDisabled());
  await user.press("Pump");
  await user.press("Start");
  await until(page.getByRole("dialog"), "may move real equipment");
  await user.press("Set it");
  await until(user.part("Faceplate"), "running_fwd");
  await user.look("live-drive");
  await user.press("Stop");
  await user.press("Set it");
  await until(user.part("Faceplate"), /stopping|stopped/);

  await user.view("Alarms");
  await user.press("Acknowledge", page.getByRole("row", { name: /LT/ }));
  await user.press("Shelve", page.getByRole("row", { name: /LT.*Active Shelve/ }));
  await user.press("Shelve", page.getByRole("dialog"));
  await until(user.part("Alarm list"), "Active, shelved");
  await user.view("Journal");
  await until(user.part("Journal"), "SP = 61.5 by an operator");

  writeFileSync(home.path("ask.ffb"), readFileSync(home.path("ask.ffb"), "utf8") + "Name = Added  Clear = TRUE\n");
  home.ffb("reload", "--server", url);
  await user.view("Sequence");
  await until(page.locator(".step"), "Added");
  await page.close();

  const watcher = await open(t, `${url}/#token=${token("engineer")}`, { patient: false });
  await watcher.view("Blocks");
  await watcher.press("Pump");
  await until(watcher.part("Faceplate"), "40 %");
  const isStruck = () => watcher.page.locator('[data-value="Pump.SP"]').first().evaluate((value) => getComputedStyle(value).textDecorationLine === "line-through");
  const banner = watcher.page.locator(".stale-banner");
  child.kill("SIGSTOP"); // its connections stay open, and say nothing
  await watcher.page.waitForEvent("requestfailed");
  await banner.waitFor();
  assert.ok(await isStruck());
  await watcher.press("Start");
  await watcher.press("Set it");
  await until(watcher.notice, "Nothing is sent while the values are stale");
  await watcher.picture("stale");
  child.kill("SIGCONT");
  await until(isStruck, false);
  child.kill("SIGKILL");
  await banner.waitFor();
  await home.start(...run, new URL(url).port);
  await banner.waitFor({ state: "hidden" });
  assert.equal(home.ffb("get", "Pump.RUN", "--server", url).trim(), "stop");
});
