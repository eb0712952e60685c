// Runs the program that FFB names, and the browser that CHROMIUM names. browser_test.go gives both.
import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import axe from "axe-core";
import { chromium } from "playwright-core";

// It only ends a test that hangs.
const patience = Number(process.env.PATIENCE ?? 90_000);

export const bundled = process.env.BUNDLED === "true";

const browser = await chromium.launch({ executablePath: process.env.CHROMIUM, args: ["--disable-quic", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"] });
after(() => browser.close());

/** Waits until read gives what is wanted: a text that holds it, or that matches it. */
export async function until(read, wanted = true) {
  const fits = (got) => (wanted instanceof RegExp ? wanted.test(got) : typeof wanted === "string" ? got?.includes(wanted) : got === wanted);
  for (const began = Date.now(); ; await sleep(30)) {
    const got = await (read.allInnerTexts ? read.allTextContents().then((texts) => texts.join("\n")) : read());
    if (fits(got)) return got;
    assert.ok(Date.now() - began < patience, `${read} never gave ${wanted}, but: ${got}`);
  }
}

/** A folder of one test's own, with a way to run ffb in it. */
export function folder(t, files = {}) {
  const dir = mkdtempSync(join(tmpdir(), "page"));
  const options = { cwd: dir, env: { ...process.env, XDG_CONFIG_HOME: join(dir, ".config") } };
  const started = [];
  for (const [name, text] of Object.entries(files)) writeFileSync(join(dir, name), text);
  t.after(async () => {
    await Promise.all(started.map((child) => child.kill("SIGKILL") && once(child, "exit")));
    rmSync(dir, { recursive: true });
  });
  return {
    path: (name) => join(dir, name),
    ffb: (...args) => execFileSync(process.env.FFB, args, { ...options, encoding: "utf8", stdio: "pipe" }),
    /** Starts a server, and resolves when it has told its address. */
    async start(...args) {
      const child = spawn(process.env.FFB, args, options);
      let output = "";
      started.push(child);
      for (const stream of [child.stdout, child.stderr]) stream.on("data", (data) => (output += data));
      const address = /\w+:\/\/127\.0\.0\.1:\d+\S*(?=\s)/;
      return { child, url: address.exec(await until(() => output, address))[0] };
    },
  };
}

/** Makes the page slow to call its values stale, which on a busy machine it would do now and then. */
function bePatient() {
  const [now, timeout] = [performance.now.bind(performance), AbortSignal.timeout.bind(AbortSignal)];
  performance.now = () => now() / 10;
  AbortSignal.timeout = (milliseconds) => timeout(10 * milliseconds);
}

/** Opens a page at 1280 x 720. A fault in its scripts, or a request to another server, fails the test. */
export async function open(t, url, { patient = true } = {}) {
  const context = await browser.newContext({ viewport: { width: 1280, height: 720 } });
  if (patient) await context.addInitScript(bePatient);
  const [page, faults] = [await context.newPage(), []];
  page.setDefaultTimeout(patience);
  page.on("pageerror", (error) => faults.push(error.stack));
  page.on("console", (message) => /Content.Security.Policy/i.test(message.text()) && faults.push(message.text()));
  page.on("request", (request) => /^(http:\/\/127\.0\.0\.1:|data:|file:)/.test(request.url()) || faults.push(request.url()));
  t.after(async () => (await context.close(), assert.deepEqual(faults, [])));
  await page.goto(url);
  const user = {
    page,
    press: (name, within = page) => within.getByRole("button", { name, exact: true }).click(),
    view: (name) => page.getByRole("tab", { name }).click(),
    part: (name) => page.locator(`[aria-label="${name}"]`),
    enter: async (label, text) => (await page.getByLabel(label, { exact: true }).fill(text), page.keyboard.press("Enter")),
    status: page.locator(".status"),
    clock: page.locator(".clock"),
    notice: page.locator(".notice"),
    async value(name, text) {
      await user.press(`Change ${name}`);
      await user.enter(name, text);
      await page.getByRole("button", { name: `Change ${name}`, exact: true }).waitFor();
    },
    /** Keeps one if SHOTS names a folder. */
    async picture(name) {
      if (process.env.SHOTS) await sleep(1200).then(() => page.screenshot({ path: join(process.env.SHOTS, `${name}${bundled ? "" : "-plain"}.png`) }));
    },
    /** Holds what is in sight to the rules of accessibility, and to the window. */
    async look(name) {
      await page.mouse.move(0, 0);
      await user.picture(name);
      await page.evaluate(axe.source);
      const { violations } = await page.evaluate(() => globalThis.axe.run({ runOnly: ["wcag2a", "wcag2aa"], resultTypes: ["violations"] }));
      assert.deepEqual(violations.flatMap(({ id, nodes }) => nodes.slice(0, 3).map((node) => `${name}: ${id}: ${node.html} ${node.failureSummary}`)), []);
      assert.ok(await page.evaluate(() => document.documentElement.scrollWidth <= innerWidth), `${name} is too wide`);
    },
  };
  return user;
}
