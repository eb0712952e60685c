import assert from "node:assert/strict";
import { once } from "node:events";
import { existsSync } from "node:fs";
import { createServer } from "node:http";
import { test } from "node:test";
import { folder, open, until } from "./rig.js";

const [step, prompt] = ["<script>pwned()</script><b>step", "</text></p><script>pwned()</script> &amp; <b>bold</b>"];
const files = {
  "ffb.yaml": 'version: 1\nblocks:\n  "<u>": {type: PID, description: "<b>x</b>", params: {PV_SCALE: [0, 9, "<b>"]}}\n  M: {source: m.ffb}\n',
  "m.ffb": `Sequential M\n  Variable Done\nName = ${step}\nRise = opaction("${prompt}", Done); log("${prompt}")\nOn = alarm("${prompt}", TRUE)\nClear = Done\n`,
};
const countMarkup = (page) => page.locator("body :is(script, b, u)").count();

test("markup in a step's name, a prompt, a tag or units stays text, in the page, the report and the chart", async (t) => {
  const home = folder(t, files);
  const user = await open(t, (await home.start("playground", ".", "--listen", "0")).url);
  const { page } = user;
  await user.press("One cycle");
  await until(user.part("Prompts"), prompt);
  await until(user.part("Active steps"), step);
  await until(page.locator(".step > title"), step);
  await page.locator(".chart .step").click();
  for (const [view, text] of [["Sequence", "<u>.SP"], ["Alarms", prompt], ["Journal", prompt], ["Editor", "<script>"], ["Instructor", `M."${step}"`], ["Blocks", "0 <b>"]]) {
    await user.view(view);
    await until(page.locator(".stage > :not([hidden])"), text);
    assert.equal(await countMarkup(page), 0, view);
  }
  await user.press("<u>");
  await until(user.part("Faceplate"), "<b>x</b>");
  await user.press("Confirm");
  await until(user.part("Prompts"), /^$/);
  assert.equal(await countMarkup(page), 0);

  home.ffb("sim", "--for", "1s", "--report", "run.html");
  home.ffb("chart", "-o", "chart.svg");
  await page.goto(`file://${home.path("run.html")}`);
  await until(page.locator("td"), prompt);
  await until(page.locator(".step > title"), step);
  assert.equal(await countMarkup(page), 0);
  await page.goto(`file://${home.path("chart.svg")}`);
  assert.deepEqual(await page.evaluate(() => [document.querySelectorAll("parsererror, b, script").length, document.querySelector(".step > title").textContent]), [0, step]);
});

test("a page of another origin can neither read nor write, even with the key", async (t) => {
  const home = folder(t, files);
  const { url } = await home.start("playground", ".", "--listen", "0");
  const [origin, key] = url.split("/#key=");
  const other = createServer((_, response) => response.setHeader("Content-Type", "text/html").end(`<iframe src="${url}"></iframe>`)).listen(0, "127.0.0.1");
  await once(other, "listening");
  t.after(() => other.close().closeAllConnections());
  const owner = await open(t, url);
  await until(owner.status, "Ready");

  const stranger = await owner.page.context().newPage();
  await stranger.goto(`http://127.0.0.1:${other.address().port}/`);
  const tryAll = ([origin, key]) => {
    const save = { method: "POST", body: JSON.stringify({ drafts: [{ name: "planted.ffb", text: "x" }] }) };
    const headers = { Authorization: `Bearer ${key}` };
    return Promise.all([["files", {}], ["files", { headers }], ["hello", {}], ["save", { ...save, mode: "no-cors" }], ["save", { ...save, headers }]]
      .map(([route, init]) => fetch(`${origin}/page/${route}`, init).then(async (response) => response.ok && (await response.text()) !== "", () => false)));
  };
  assert.deepEqual(await stranger.evaluate(tryAll, [origin, key]), [false, false, false, false, false]);
  assert.equal(await stranger.frames()[1].locator(".badge").count(), 0);
  assert.equal(existsSync(home.path("planted.ffb")), false);
  assert.deepEqual(await owner.page.evaluate(tryAll, [origin, key]), [false, true, true, false, true]);

  const keyless = await open(t, origin);
  await until(keyless.page.getByRole("dialog"), "needs its key");
  await keyless.enter("Link", url);
  await until(keyless.part("Active steps"), step);
  const linked = await open(t, origin);
  await until(linked.page.getByRole("dialog"), "needs its key");
  await linked.page.goto(url);
  await until(linked.part("Active steps"), step);
});
