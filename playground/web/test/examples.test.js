import { readdirSync } from "node:fs";
import { test } from "node:test";
import { folder, open, until } from "./rig.js";

const examples = readdirSync("../../examples", { withFileTypes: true }).filter((entry) => entry.isDirectory()).map(({ name }) => name);

test("each example opens and runs", async (t) => {
  const user = await open(t, (await folder(t).start("playground", "--listen", "0")).url);
  for (const name of examples) {
    await user.page.getByLabel("Open an example").selectOption(name);
    await until(() => user.page.title(), name);
    await until(user.status, "Ready");
    await user.picture(`example-${name}`);
    await user.view("Blocks");
    await user.page.locator("svg [data-value]:visible").first().waitFor();
    const before = await user.clock.textContent();
    await user.press("One cycle");
    await until(async () => (await user.clock.textContent()) !== before);
    await user.picture(`blocks-${name}`);
    await user.view("Sequence");
  }
});

test("a shutdown is reset from its faceplate", async (t) => {
  const user = await open(t, (await folder(t).start("playground", "--listen", "0")).url);
  await user.page.getByLabel("Open an example").selectOption("esd");
  await until(() => user.page.title(), "esd");
  await user.press("Run");
  await user.view("Blocks");
  await user.press("ESD");
  await until(user.part("Faceplate"), /TRIPPED_D1.*FIRST_OUTthe start/s);
  await user.look("shutdown");
  await user.press("Reset", user.part("Faceplate"));
  await until(user.part("Faceplate"), "TRIPPED_D0");
});

test("a link between two gateways is cut and mended", async (t) => {
  const user = await open(t, (await folder(t).start("playground", "--listen", "0")).url);
  await user.page.getByLabel("Open an example").selectOption("esd");
  await until(() => user.page.title(), "esd");
  await user.press("Run");
  await user.view("Devices");
  const field = user.page.getByRole("region", { name: "Field", exact: true });
  await until(field, /LogicHeard/);
  await user.press("Cut the link to Logic", field);
  await until(field, /LogicNot heard.*FireHeard/s);
  await user.look("gateways");
  await user.press("Mend the link to Logic", field);
  await until(field, "Back, and not reset");
});
