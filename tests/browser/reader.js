// The reader, on a desktop and on a phone.

import assert from "node:assert/strict";
import { test } from "node:test";

import { pdf } from "./pdf.js";
import { api, inspect, newPage, until, upload } from "./rig.js";

const PHONE = { viewport: { width: 375, height: 720 }, deviceScaleFactor: 2, hasTouch: true, isMobile: true };

const sheets = (count) => Array.from({ length: count }, (_, index) => ({ lines: [`Sheet ${index + 1}`] }));
const offer = sheets(30);
offer[0] = { lines: ["See the prices", "Our site", "Rent and deposit"], links: [12, "https://example.org/a"], heading: "Summary" };
offer[11] = { lines: ["Prices", "The deposit is due in May"], heading: "Prices" };
offer[19].hasBrokenImage = true;
offer[26] = { lines: ["Terms", "No Deposit is refunded"], heading: "Terms" };
const offerId = await upload("Offer.pdf", pdf(offer));

const share = (fields) => api("POST", "/v1/shares", { file_id: offerId, kind: "view", notify: {}, ...fields });
const button = (page, name) => page.getByRole("button", { name, exact: true });
const picture = (page, number) => page.getByAltText(`Page ${number} of`);
const pageBox = (page) => page.getByLabel("Page number");
const widthOf = async (page, number) => (await picture(page, number).boundingBox()).width;
const pixelsOf = (page, number) => picture(page, number).evaluate((image) => image.naturalWidth);
const pagesSeen = async ({ id }) => (await api("GET", `/v1/shares/${id}/sessions`)).data[0].files[0]?.pages ?? [];

async function open(page, { url }) {
  await page.emulateMedia({ reducedMotion: "reduce" });
  await page.goto(url);
  await page.locator("form button").click();
  return page;
}

async function isAt(page, number) {
  await until(`the reader is at page ${number}`, async () => (await pageBox(page).inputValue()) === String(number));
  await picture(page, number).waitFor();
}

async function goTo(page, number) {
  await pageBox(page).fill(String(number));
  await page.keyboard.press("Enter");
}

/** Collects the query of each picture that the page asks for. */
function watchPictures(page) {
  const asked = [];
  page.on("request", (request) => {
    const { pathname, searchParams } = new URL(request.url());
    if (pathname.endsWith("/preview")) asked.push(Object.fromEntries(searchParams));
  });
  return asked;
}

test("on a desktop, a recipient follows links, searches, zooms, presents and comments", async () => {
  const page = await open(await newPage(), await share({ allow_text: true, message: "As promised.", extras: { comments: true } }));
  await isAt(page, 1);
  await picture(page, 3).waitFor();
  const outside = page.getByRole("link", { name: "https://example.org/a" });
  assert.equal(await outside.getAttribute("rel"), "noopener noreferrer");
  await page.getByText("deposit").dblclick();
  assert.equal(await page.evaluate(() => String(getSelection()).trim()), "deposit");
  assert.match(await page.getByRole("region", { name: "Document" }).ariaSnapshot(), /Rent and deposit/);
  assert.ok(await page.getByText("no text for a screen reader").isHidden());

  await page.getByRole("link", { name: "Go to page 12" }).click();
  await isAt(page, 12);
  await page.goBack();
  await isAt(page, 1);

  await page.keyboard.press("Control+f");
  await page.keyboard.type("deposit");
  await page.getByText("1 of 3", { exact: true }).waitFor();
  await page.keyboard.press("Shift+Enter");
  await isAt(page, 27);
  const [mark, word] = [await page.locator("mark.current").boundingBox(), await page.getByText("Deposit").boundingBox()];
  assert.ok(Math.abs(mark.x - word.x) < 3 && Math.abs(mark.y - word.y) < 6, JSON.stringify({ mark, word }));
  await button(page, "Pages and outline").click();
  await page.getByRole("link", { name: "Page 27", exact: true }).locator("img").waitFor();
  await button(page, "Outline").click();
  await page.getByRole("link", { name: "Prices 12" }).click();
  await isAt(page, 12);
  await page.keyboard.press("Escape");

  const [width, pixels] = [await widthOf(page, 12), await pixelsOf(page, 12)];
  await page.mouse.move(700, 300);
  await page.keyboard.down("Control");
  await page.mouse.wheel(0, -100);
  await page.keyboard.up("Control");
  await until("the wheel has zoomed", async () => (await widthOf(page, 12)) > width);
  await page.getByLabel("Zoom", { exact: true }).selectOption("200%");
  await until("a sharper picture has come", async () => (await pixelsOf(page, 12)) > pixels);
  await page.locator("#viewport").evaluate((viewport) => viewport.scrollBy(0, 400));
  const top = async () => (await picture(page, 12).boundingBox()).y;
  await until("the place is kept", () => page.evaluate(() => history.state?.spot.y > 0.15));
  const before = await top();
  await page.reload();
  await isAt(page, 12);
  assert.equal(new URL(page.url()).hash, "#page=12");
  assert.ok(Math.abs((await top()) - before) < 2);

  await button(page, "Show as slides").click();
  await page.waitForFunction(() => document.fullscreenElement);
  await page.keyboard.press("Space");
  await isAt(page, 13);
  assert.equal(await page.locator(".sheet:visible").count(), 1);
  await until("the slide fills the screen", () => picture(page, 13).evaluate((image) => image.height === innerHeight));
  await page.keyboard.press("Escape");
  await page.waitForFunction(() => !document.fullscreenElement);

  await button(page, "Details").click();
  await page.getByText("As promised.").waitFor();
  await page.getByText("the time that you spend").waitFor();
  await page.getByLabel("Your comment").focus();
  for (const key of ["s", "f", "Home", "ArrowRight", "+"]) await page.keyboard.press(key);
  assert.deepEqual([await page.getByLabel("Your comment").inputValue(), await pageBox(page).inputValue()], ["s+f", "13"]);
  await button(page, "Add comment").click();
  await page.getByRole("listitem").getByText("s+f").waitFor();
  await isAt(page, 13);
  await inspect(page, "reader-details");

  await goTo(page, 20);
  await page.locator('[data-page="20"]').getByText("withheld").waitFor();
  await picture(page, 21).waitFor();
});

test("on a phone, a recipient swipes, pinches and picks a thumbnail", async () => {
  const page = await open(await newPage(PHONE), { url: `${(await share({})).url}#page=5` });
  await isAt(page, 5);
  await page.keyboard.press("Home");
  await isAt(page, 1);
  assert.ok((await widthOf(page, 1)) > 360);
  assert.match(await page.getByRole("region", { name: "Document" }).ariaSnapshot(), /no text for a screen reader/);

  const screen = await page.context().newCDPSession(page);
  /** Each finger moves along one height, from one x to another. */
  async function touch(...fingers) {
    for (const step of [0, 1, 2, 3, 4]) {
      const touchPoints = fingers.map(([from, to], id) => ({ id, x: from + ((to - from) * step) / 4, y: 300 }));
      await screen.send("Input.dispatchTouchEvent", { type: step ? "touchMove" : "touchStart", touchPoints });
    }
    await screen.send("Input.dispatchTouchEvent", { type: "touchEnd", touchPoints: [] });
  }
  await touch([300, 100]);
  await isAt(page, 2);
  await touch([150, 50], [230, 330]);
  await until("the pinch has zoomed", async () => (await widthOf(page, 2)) > 700);
  assert.equal(await page.evaluate(() => visualViewport.scale), 1);

  await button(page, "Pages and outline").tap();
  await page.getByRole("link", { name: "Page 4", exact: true }).tap();
  await isAt(page, 4);
  await button(page, "Search").tap();
  await page.keyboard.type("refunded");
  await page.locator("mark.current").waitFor();
  await isAt(page, 27);
  assert.doesNotMatch(await page.content(), /No Deposit/);
  await button(page, "Pages and outline").tap();
  await inspect(page, "reader-panel");
});

test("the report has only the pages that were on screen, and only the time that somebody was there", async () => {
  const file = await upload("Draft.pdf", pdf(offer));
  const [page, made] = [await newPage(), await share({ file_id: file })];
  const asked = watchPictures(page);
  await page.addInitScript(() => {
    const send = window.fetch;
    window.reported = {};
    window.fetch = (url, request) => {
      for (const { page, milliseconds } of url.endsWith("/reading") ? JSON.parse(request.body).pages : []) {
        window.reported[page] = (window.reported[page] ?? 0) + milliseconds;
      }
      return send(url, request);
    };
  });
  await page.clock.install({ time: 0 });
  await page.clock.pauseAt(3_600_000);
  await open(page, made);
  /** Moves the clock in steps too short for a page to count as seen. */
  const runUntil = (locator) => until(String(locator), () => page.clock.runFor(100).then(() => locator.isVisible()));
  const setVisibility = (value) =>
    page.evaluate((value) => {
      Object.defineProperty(document, "visibilityState", { value, configurable: true });
      document.dispatchEvent(new Event("visibilitychange"));
    }, value);
  /** Leaves the tab for a while, and returns the seconds of each page that were reported since the last time. */
  async function leave() {
    await setVisibility("hidden");
    await page.clock.runFor(5000);
    await setVisibility("visible");
    const reported = await page.evaluate(() => [window.reported, (window.reported = {})][0]);
    return Object.fromEntries(Object.entries(reported).map(([page, time]) => [page, time / 1000]));
  }
  const assertTimes = (times, expected) => {
    assert.deepEqual(Object.keys(times), Object.keys(expected));
    for (const page in times) assert.ok(Math.abs(times[page] - expected[page]) < 1, JSON.stringify(times));
  };

  await runUntil(picture(page, 1));
  await runUntil(picture(page, 3));
  await button(page, "Pages and outline").click();
  await runUntil(page.getByRole("link", { name: "Page 3", exact: true }).locator("img"));
  await page.clock.runFor(4000);
  await until("the first page is reported by itself", async () => (await pagesSeen(made)).length);
  assert.deepEqual(Object.keys(await leave()), ["1"]);

  await goTo(page, 9);
  await runUntil(picture(page, 9));
  await goTo(page, 15);
  await runUntil(picture(page, 15));
  await page.clock.runFor(10_000);
  assertTimes(await leave(), { 15: 10 });

  await runUntil(picture(page, 16));
  await leave();
  await picture(page, 16).evaluate((image) => {
    document.getElementById("viewport").scrollBy(0, image.getBoundingClientRect().top - 432);
    return new Promise((resolve) => addEventListener("scroll", resolve, true));
  });
  await page.clock.runFor(100_000);
  assertTimes(await leave(), { 15: 45, 16: 45 });

  await until("the server has the last page", async () => (await pagesSeen(made)).includes(16));
  assert.deepEqual(await pagesSeen(made), [1, 15, 16]);
  assert.ok(asked.every(({ purpose }) => ["reader", "thumbnail"].includes(purpose)));

  await goTo(page, 9);
  await runUntil(picture(page, 9));
  await leave();
  await page.clock.runFor(1800);
  await api("POST", `/v1/files/${file}/versions`, pdf(sheets(2)));
  await page.evaluate(() => location.assign("#page=25"));
  await runUntil(page.getByRole("alert").getByText("has changed this file"));
  await until("the last page of the old version is reported", async () => (await pagesSeen(made)).includes(9));
});

test("a long document stays light, outlasts a busy server, and says when it changes or its link ends", async () => {
  const file = await upload("Long.pdf", pdf(sheets(2000)));
  const made = await share({ file_id: file });
  const page = await newPage();
  const asked = watchPictures(page);
  for (const [route, status] of [["**/document", 503], ["**/preview?page=1&*", 429]]) {
    await page.route(route, (request) => request.fulfill({ status }), { times: 1 });
  }
  await open(page, made);
  await isAt(page, 1);
  await button(page, "Pages and outline").click();
  await page.getByLabel("Zoom", { exact: true }).selectOption("Fit width");
  await page.locator("#viewport").evaluate((viewport) => viewport.scrollTo(0, viewport.scrollHeight / 2));
  await until("it has scrolled", async () => Number(await pageBox(page).inputValue()) > 100);
  await page.locator("#viewport").press("End");
  await isAt(page, 2000);
  await page.getByRole("link", { name: "Page 2000" }).locator("img").waitFor();
  assert.ok((await page.locator("*").count()) < 300 && asked.length < 60, `${asked.length} pictures`);

  await api("POST", `/v1/files/${file}/versions`, pdf(sheets(2)));
  // A request that is under way may find out first, and take the page box away.
  await page.evaluate(() => location.assign("#page=500"));
  await page.getByRole("alert").getByText("has changed this file").waitFor();
  await button(page, "Load again").click();
  await isAt(page, 2);

  await page.route("**/search", (request) => request.fulfill({ status: 410, json: { code: "expired" } }));
  await page.keyboard.press("Control+f");
  await page.keyboard.type("sheet");
  await Promise.all([page.waitForEvent("load"), button(page, "Ask for access").click()]);
  await isAt(page, 2);

  await api("POST", `/v1/shares/${made.id}/revoke`);
  await page.keyboard.press("Home");
  await page.getByRole("alert").getByText("This link was withdrawn").waitFor();
  assert.equal(await page.locator(".sheet:visible").count(), 0);
});

test("without JavaScript, a screen holds one page", async () => {
  const made = await share({ message: "As promised." });
  const page = await open(await newPage({ javaScriptEnabled: false }), made);
  await page.getByText("As promised.").waitFor();
  for (const [number, turn] of [
    [1, () => page.getByRole("link", { name: "Next" }).click()],
    [2, () => page.getByRole("spinbutton").fill("27").then(() => button(page, "Go").click())],
    [27, () => page.getByRole("link", { name: "Show a larger picture" }).click()],
  ]) {
    await picture(page, number).waitFor();
    await page.waitForLoadState();
    assert.equal(await pixelsOf(page, number), 1190);
    await turn();
  }
  await until("the larger picture is shown", async () => (await page.title()).includes("2380"));
  assert.deepEqual(await pagesSeen(made), [1, 2, 27]);
});
