import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { test } from "node:test";
import { folder, open, until } from "./rig.js";

const fill = `Sequential Fill
  Input Level, Permit
  Output discrete Pump
  Variable Start, Litres
Name = Idle     Clear = Start AND Permit   Fall = Start = OFF
Name = Ask      Rise = opaction("How full?", Litres)   Clear = Litres > 0
Name = Warm     Rise = 'TC-1'.SP = 150; setmode('TC-1', Auto)   Clear = 'TC-1'.PV > 140
Name = Filling  Rise = Pump = ON   Watchdog = 20s   Clear = Level >= Litres AND Permit AND Level < 400   Fall = Pump = OFF
`;

test("a lone file gets sliders, switches and a stand-in loop, from the keyboard", async (t) => {
  const home = folder(t, { "fill.ffb": fill });
  const user = await open(t, (await home.start("playground", "fill.ffb", "--listen", "0")).url);
  const { page } = user;
  await until(user.part("Stand-ins"), /made up.*TC-1/s);
  for (const name of ["Fill.Start", "Fill.Permit"]) await page.getByRole("switch", { name, disabled: false }).press("Space");
  await until(page.getByRole("switch", { name: "Fill.Permit" }), "On");
  for (const step of ["Ask", "Warm", "Filling"]) {
    await page.keyboard.press("n");
    await until(user.status, `Paused at the step ${step}`);
    if (step !== "Ask") continue;
    await user.enter("The answer", "250");
    await until(user.part("Prompts"), /^$/);
  }
  await page.keyboard.press("n");
  await until(user.status, "Paused at an alarm");
  await until(page.locator(".step.overdue"), /Filling.*0:20 \/ 0:20/s);
  await until(user.part("Active steps"), /watchdog has expired.*○ Level >= Litresfalse✓ Permittrue✓ Level < 400true/s);
  await user.look("lone");

  await page.keyboard.press("2");
  await page.getByRole("button", { name: "Fill", exact: true }).press("ArrowRight");
  await page.keyboard.press("Enter");
  await until(user.part("Faceplate"), /TC-1.*Stand-in: a PID loop/s);
  await until(page.locator(".block.stand-in"), "STAND-IN PID");
  await user.look("stand-in");
  await page.keyboard.press("Escape");
  await user.part("Faceplate").waitFor({ state: "hidden" });

  const level = page.getByRole("slider", { name: "Fill.Level" });
  assert.equal(await level.getAttribute("max"), "500");
  await level.fill("300");
  await until(page.locator('aside [data-value="Fill.Level"]'), "300");
  await level.press("c");
  await until(user.part("Active steps"), "Idle");
  await page.keyboard.press("[");
  await until(user.part("Active steps"), /Filling.*Level0/s);
  await page.keyboard.press("]");
  await until(user.part("Active steps"), "Idle");

  await user.view("Instructor");
  await user.press("Save this run as a scenario…");
  await user.enter("Scenario name", "it fills");
  await until(user.notice, /It passes\.Close$/);
  assert.match(home.ffb("test", "fill.ffb"), /ok +it fills/);
  await user.press("Start again");
  await until(user.clock, "0:00:00.0");
  await user.press("Play");
  await until(user.status, "the end of the scenario, which has passed");
  await until(page.locator('aside [data-value="Fill.Level"]'), "300");
});

test("a file with errors opens in the editor, and an outside edit is never overwritten unasked", async (t) => {
  const home = folder(t, { "fill.ffb": fill.replace("Clear = Start", "Claer = Start").replaceAll("\n", "\r\n") });
  const user = await open(t, (await home.start("playground", "fill.ffb", "--listen", "0")).url);
  const { page } = user;
  await until(page.locator(".state"), "nothing runs yet");
  await user.part("Problems").getByRole("button", { name: /fill.ffb:5.*did you mean Clear/ }).click();
  for (let i = 0; i < 5; i++) await page.keyboard.press("Delete");
  await page.keyboard.type("Clear");
  await until(page.locator(".state"), "Not applied yet");
  await page.keyboard.press("Control+Enter");
  await until(user.part("Active steps"), "Idle");

  page.once("dialog", (leaving) => leaving.accept());
  await page.reload();
  await user.view("Editor");
  await until(page.locator(".state"), "This is what runs. Not saved.");
  const theirs = `# theirs\r\n${fill.replaceAll("\n", "\r\n")}`;
  writeFileSync(home.path("fill.ffb"), theirs);
  await user.press("Save");
  await until(user.notice, "changed by another program or tab, so nothing was saved");
  assert.equal(readFileSync(home.path("fill.ffb"), "utf8"), theirs);
  await user.look("contested");
  await user.press("Keep mine");
  await user.press("Save");
  await until(user.notice, "Saved in");
  assert.equal(readFileSync(home.path("fill.ffb"), "utf8"), fill.replaceAll("\n", "\r\n"));

  writeFileSync(home.path("fill.ffb"), theirs);
  await until(page.locator(".surface"), "# theirs");
  await until(page.locator(".state"), /^Not applied yet\.$/);
});
