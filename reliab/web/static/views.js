// Each view draws the latest messages of the server. Only the visible one is drawn, which keeps a slider quick.
// HTML comes from the server's templates alone, which escape users' text.

import { byId, element } from "./inputs.js";
import * as plots from "./plots.js";

const scientific = (number) => number.toExponential(2);

export function headline(form) {
  const pairs = form.facts.map(([name, text]) => element("div", {}, element("dt", {}, `FORM: ${name}`), element("dd", {}, text)));
  byId("facts").replaceChildren(...pairs);
  byId("notes").innerHTML = form.notes;
}

export function figures({ place, figures }) {
  const shown = figures.map(({ title, caption, source }) => {
    const image = source ? [element("img", { src: source, alt: title })] : [];
    return element("figure", {}, element("h2", {}, title), ...image, element("figcaption", {}, caption));
  });
  byId(place).replaceChildren(...shown);
  if (place === "other" && !shown.length) byId(place).append("This problem has no further figures.");
}

function design({ form }) {
  if (!form) return;
  for (const space of ["physical", "standard"]) {
    const picture = form.planes?.[space];
    byId(space).parentElement.hidden = !picture;
    if (!picture) continue;
    const { steps, ...marks } = picture.marks;
    plots.plane(byId(space), picture, marks, space === "standard");
    byId(`${space}-caption`).textContent = picture.caption + form.remark;
  }
  plots.alpha(byId("alpha"), form.alpha);
  byId("point").innerHTML = form.table;
}

function afda({ form, afda }) {
  if (!afda) return;
  byId("step").max = Math.max(afda.steps.length, 1);
  const index = byId("step").valueAsNumber - 1;
  const step = afda.steps[index];
  byId("step-text").textContent = step
    ? `Iteration ${index + 1} of ${afda.steps.length}: Z = ${step.z?.toPrecision(3)}, β = ${step.beta?.toFixed(4) ?? "unknown"}`
    : "FORM has no single search to show for this problem.";
  byId("step-table").innerHTML = step?.html ?? "";
  const picture = form.planes?.standard;
  byId("step-figure").hidden = !(step && picture?.marks.steps);
  if (!byId("step-figure").hidden) {
    const marks = { steps: picture.marks.steps.slice(0, index + 1), tangent: picture.tangents[index] ?? [] };
    plots.plane(byId("step-plane"), picture, marks, true);
  }
  const holder = byId("tails");
  while (holder.children.length > afda.tails.length) holder.lastChild.remove();
  for (const [place, tail] of afda.tails.entries()) {
    if (!holder.children[place]) holder.append(element("figure", {}, element("h2"), element("div", { className: "plot" })));
    holder.children[place].firstChild.textContent = `The equivalent normal tail of ${tail.name}`;
    plots.tail(holder.children[place].lastChild, tail, index);
  }
}

function solvers({ solvers }) {
  if (!solvers) return;
  plots.intervals(byId("intervals"), solvers.results);
  byId("solver-table").innerHTML = solvers.html;
}

function monteCarlo({ form, samples = [] }) {
  const last = samples.at(-1);
  const found = last?.probability ? scientific(last.probability) + last.period : last?.interval ? "no failure yet" : last?.message;
  byId("samples-text").textContent = last ? `After ${last.evaluations.toLocaleString("en")} evaluations: ${found}` : "";
  plots.convergence(byId("convergence"), samples, byId("facts").ariaBusy === "true" ? null : form);
}

let shiftPerPixel = 0;
let stormsShown;

function deHaan({ storms: message }) {
  const storms = message?.storms;
  byId("has-storms").hidden = !storms;
  byId("no-storms").textContent = storms || !message ? "" : `Method De Haan has nothing to show here. ${message.message}`;
  if (!storms) return;
  const slider = byId("shift");
  if (storms !== stormsShown) {
    stormsShown = storms;
    slider.max = Math.ceil(Math.min(storms.curve.shift.at(-1), 2 * (storms.shift ?? 10) + 2));
    slider.value = Math.ceil(100 * storms.shift) / 100;
  }
  const shift = slider.valueAsNumber;
  const kappa = storms.critical.filter((each) => each !== null && each <= shift).length;
  const probability = kappa * storms.weight * Math.exp(-shift);
  const answer = kappa ? `, which gives ${scientific(probability)} per storm` : "";
  byId("shift-text").textContent = `λ = ${shift.toFixed(2)}: ${kappa} of ${storms.critical.length} storms fail${answer}.`;
  shiftPerPixel = plots.storms(byId("storms"), storms, shift, Number(slider.max));
  plots.againstShift(byId("kappa"), storms.curve, shift, probability);
}

export function listen(redraw) {
  byId("step").oninput = byId("shift").oninput = redraw;
  byId("previous").onclick = () => (byId("step").stepDown(), redraw());
  byId("next").onclick = () => (byId("step").stepUp(), redraw());
  const box = byId("storms");
  box.onpointerdown = (start) => {
    const from = byId("shift").valueAsNumber;
    start.preventDefault();
    box.setPointerCapture(start.pointerId);
    box.onpointermove = (now) => {
      const alongDiagonal = (now.clientX - start.clientX + start.clientY - now.clientY) / 2;
      byId("shift").value = from + alongDiagonal * shiftPerPixel;
      redraw();
    };
  };
  box.onlostpointercapture = () => (box.onpointermove = null);
}

export const VIEWS = {
  design: { draw: design, needs: ["form"] },
  afda: { draw: afda, needs: ["afda"] },
  solvers: { draw: solvers, needs: ["solvers"] },
  "monte-carlo": { draw: monteCarlo, needs: ["form", "samples"] },
  "de-haan": { draw: deHaan, needs: ["storms"] },
  figures: { draw() {}, needs: [] },
};
