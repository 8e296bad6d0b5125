// The state of the page, and what happens when it changes.

import { byId, element, showControls } from "./inputs.js";
import { messages } from "./requests.js";
import * as views from "./views.js";

const PATIENCE = 250; // ms that a drag waits for FORM's answer before it asks for a newer one

let source; // the problem as it was opened: its name, and the text of the user's own file
let state; // that, with all changes
let latest = {}; // the last message of each kind
let view = "design";
let running; // aborts the requests for the present state
let asked = 0; // when FORM was asked, while its answer is awaited
let postponed = 0;
let sampling;

function mark(from, outdated) {
  for (const each of document.querySelectorAll(from ? `[data-from=${from}]` : "[data-from]")) each.ariaBusy = outdated;
}

function status(text, fraction) {
  byId("status").textContent = text;
  byId("progress").hidden = fraction === undefined;
  byId("progress").value = fraction ?? 0;
}

function complain(message) {
  const inPlace = message.startsWith("limit_state.expression") && !byId("formula").hidden;
  byId("expression").ariaInvalid = inPlace;
  byId("expression-error").textContent = inPlace ? message.replace(/^limit_state\.expression: /, "") : "";
  byId("error").textContent = inPlace ? "" : message;
  if (message) status("No answer for these inputs. What is greyed is out of date.");
}

const redraw = () => views.VIEWS[view].draw(latest);

function receive(message, current) {
  const { kind } = message;
  if (kind === "error") return current && complain(message.message);
  if (kind === "progress") return current && status(`Working: ${message.task}`, message.fraction);
  if (kind === "done") return current && status("All solvers have finished.");
  latest[kind] = message;
  if (kind === "form") views.headline(message);
  if (kind === "figures") views.figures(message);
  if (current) mark(message.place ?? kind, false);
  if (views.VIEWS[view].needs.includes(kind)) redraw();
}

// While a slider is dragged, an answer that is under way may still arrive. It is drawn, but stays greyed.
function changed() {
  mark("", true);
  sampling?.abort();
  clearTimeout(postponed);
  const wait = asked + PATIENCE - performance.now();
  postponed = asked && wait > 0 ? setTimeout(solve, wait) : 0;
  if (!postponed) solve();
}

async function solve() {
  clearTimeout(postponed);
  postponed = asked = 0;
  running?.abort();
  const unreadable = Object.keys(state.numbers).find((name) => !Number.isFinite(state.numbers[name]));
  complain(unreadable ? `${unreadable}: type a number, such as 1.5.` : "");
  if (unreadable) return;
  const { signal } = (running = new AbortController());
  asked = performance.now();
  status("Working: form", 0);
  if (view === "monte-carlo") sample();
  for await (const message of messages("answers", state, signal)) {
    receive(message, !postponed);
    if (message.kind === "progress") continue;
    asked = 0;
    if (postponed) return solve();
  }
}

async function sample() {
  sampling?.abort();
  const { signal } = (sampling = new AbortController());
  latest.samples = [];
  for await (const message of messages("convergence", state, signal)) {
    if (message.kind !== "samples") continue;
    latest.samples.push(message);
    mark("samples", false);
    if (view === "monte-carlo") redraw();
  }
}

// Lays out the inputs of `wanted`, and takes it for the state if the server can build it.
async function adopt(wanted) {
  running?.abort();
  clearTimeout(postponed);
  asked = 0;
  mark("", true);
  const { signal } = (running = new AbortController());
  const { problem, text, correlations } = wanted;
  for await (const message of messages("controls", { problem, text, correlations }, signal)) {
    if (message.kind === "error") {
      complain("");
      byId("error").textContent = message.message;
      status("That did not open. Change an input, or choose a problem, to go on.");
    }
    if (message.kind !== "controls") continue;
    [source, state] = [{ problem, text }, wanted];
    document.title = byId("title").textContent = message.title;
    byId("problems").selectedIndex = text === undefined ? [...byId("problems").options].findIndex((each) => each.value === problem) : -1;
    byId("formula").hidden = message.expression === null;
    byId("expression").value = state.expression ?? message.expression;
    showControls(message, state.numbers, (name, value) => ((state.numbers[name] = value), changed()));
    return changed();
  }
}

const open = (chosen) => adopt({ ...chosen, numbers: {}, correlations: [], seed: 0 });

async function download(job) {
  byId("download-status").textContent = "Preparing the download";
  for await (const message of messages(job, state)) {
    if (message.kind === "error") byId("download-status").textContent = `No download: ${message.message}`;
    if (message.kind !== "file") continue;
    const href = URL.createObjectURL(new Blob([message.text]));
    element("a", { href, download: message.name }).click();
    URL.revokeObjectURL(href);
    byId("download-status").textContent = "";
  }
}

function decoded(bytes) {
  const [first, second] = new Uint8Array(bytes);
  const encoding = first === 0xff && second === 0xfe ? "utf-16le" : first === 0xfe && second === 0xff ? "utf-16be" : "utf-8";
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    return new TextDecoder("windows-1252").decode(bytes);
  }
}

const tabs = [...document.querySelectorAll("[role=tab]")];

function select(chosen) {
  for (const tab of tabs) {
    tab.ariaSelected = tab === chosen;
    tab.tabIndex = tab === chosen ? 0 : -1;
    byId(tab.getAttribute("aria-controls")).hidden = tab !== chosen;
  }
  view = chosen.getAttribute("aria-controls");
  if (view === "monte-carlo" && state && byId("samples-text").ariaBusy === "true") sample();
  redraw();
}

for (const [index, tab] of tabs.entries()) {
  tab.onclick = () => select(tab);
  tab.onkeydown = ({ key }) => {
    const next = tabs.at(({ ArrowRight: index + 1, ArrowLeft: index - 1, Home: 0, End: -1 }[key] ?? index) % tabs.length);
    if (next !== tab) (next.focus(), select(next));
  };
}
byId("problems").onchange = (event) => open({ problem: event.target.value });
byId("open").onclick = () => byId("file").click();
byId("file").onchange = async ({ target }) => {
  const [file] = target.files;
  if (file) open({ problem: file.name, text: decoded(await file.slice(0, 400_000).arrayBuffer()) });
  target.value = "";
};
byId("reset").onclick = () => open(source);
byId("expression").oninput = (event) => ((state.expression = event.target.value), changed());
byId("add").onclick = () => adopt({ ...state, correlations: [...state.correlations, [byId("first").value, byId("second").value]] });
byId("again").onclick = () => (state.seed++, changed());
byId("download-problem").onclick = () => download("problem_file");
byId("download-report").onclick = () => download("report");
addEventListener("resize", redraw);
views.listen(redraw);
select(tabs[0]);

const names = await (await fetch("api/problems")).json();
byId("problems").append(...names.map((name) => new Option(name, name)));
open({ problem: names[0] });
