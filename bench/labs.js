// How long the labs' controls take to answer.
import { readdirSync, readFileSync } from "node:fs";
import { short } from "./measure.js";

const FOLDER = new URL("../examples/labs/", import.meta.url);
const SOLVED = ".solved.kwire.json";

/** Runs in the page. Gives each control values that it has not had, and times them until nothing is out of date. */
async function moveControls() {
  const frame = () => new Promise(requestAnimationFrame);
  const state = () => document.querySelector("[aria-label='State of the graph']").textContent;
  const busy = () =>
    document.querySelector("[data-final=false], [aria-busy=true]") || state() !== "Up to date";
  async function rest() {
    await frame();
    while (busy()) {
      if (state() === "Failed") throw new Error(`A control of ${document.title} makes the graph fail.`);
      await frame();
    }
    await frame();
  }
  function enter(control, value) {
    // React hears only of values that go past its own setter.
    Object.getOwnPropertyDescriptor(Object.getPrototypeOf(control), "value").set.call(control, value);
    control.dispatchEvent(new Event(control.options ? "change" : "input", { bubbles: true }));
  }
  function movesOf(control) {
    if (control.type === "checkbox") return [() => control.click(), () => control.click()];
    if (control.type === "text")
      return ["0, 0, 40, 1", control.value].map((value) => async () => {
        control.focus();
        enter(control, value);
        await frame();
        control.blur();
      });
    const values = control.options
      ? [...control.options].map(({ value }) => value).filter(Boolean)
      : [0, 0.3, 0.7, 1].map((share) => String(Math.round(share * control.max)));
    return [...values.filter((value) => value !== control.value), control.value].map(
      (value) => () => enter(control, value),
    );
  }
  await rest();
  const times = [];
  for (const field of document.querySelectorAll(".controls .field")) {
    for (const move of movesOf(field.querySelector("input, select"))) {
      const started = performance.now();
      await move();
      await rest();
      times.push({ control: field.firstElementChild.textContent, ms: performance.now() - started });
    }
  }
  return times;
}

/** The solved labs are used, since they hide nothing. Those in which students write code have no control to move. */
export async function labResponses(visit, names) {
  const solved = (name) => JSON.parse(readFileSync(new URL(name + SOLVED, FOLDER), "utf8"));
  const all = readdirSync(FOLDER)
    .flatMap((file) => (file.endsWith(SOLVED) ? file.slice(0, -SOLVED.length) : []))
    .filter((name) => solved(name).nodes.every(({ type }) => type !== "code"));
  const rows = [];
  for (const name of names ?? all) {
    const times = await visit(solved(name), async (page) => {
      await page.locator(".controls").first().waitFor();
      return page.evaluate(moveControls);
    });
    const slowest = times.reduce((a, b) => (b.ms > a.ms ? b : a));
    rows.push({
      Lab: name,
      Changes: times.length,
      "Slowest control": slowest.control,
      "Response, s": short(slowest.ms / 1000),
    });
  }
  return rows;
}
