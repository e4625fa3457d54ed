// Pages in German and Japanese, for a tenant whose colour is yellow.

import assert from "node:assert/strict";
import { test } from "node:test";

import { given, inspect, newPage } from "./rig.js";

test("a German landing page names its sender, and stays legible in yellow", async () => {
  const page = await newPage({ locale: "de-AT" });
  await page.goto(given.locked);
  await page.getByText("Von Sam Seller über Acme").waitFor();
  const button = page.getByRole("button", { name: "Code per E-Mail senden" });
  assert.equal(await button.evaluate((element) => getComputedStyle(element).backgroundColor), "rgb(255, 255, 0)");
  await inspect(page, "landing-german");
});

test("a script speaks Japanese too", async () => {
  const page = await newPage({ locale: "ja" });
  await page.goto(given.folder);
  await page.getByRole("button", { name: "すべてダウンロード" }).click();
  await page.getByText("ダウンロードを開始します").waitFor();
  await inspect(page, "landing-japanese");
});
