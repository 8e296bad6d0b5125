// The pictures, drawn by Plotly in the colours of reliab's other figures.

const [BLUE, VERMILION, SKY, INK, GREY] = ["#0072B2", "#D55E00", "#56B4E9", "#1A1A1A", "#767676"];
const CLOUD = "safe sample";
const MARKS = {
  [CLOUD]: { mode: "markers", marker: { color: SKY, size: 4 } },
  "failing sample": { mode: "markers", marker: { color: VERMILION, size: 6, symbol: "x" } },
  steps: { mode: "lines+markers", line: { color: BLUE, width: 2 }, marker: { size: 7 } },
  tangent: { mode: "lines", name: "FORM's plane", line: { color: INK, width: 2, dash: "dash" } },
  distance: { mode: "lines", name: "β", line: { color: INK, width: 2 } },
  "design point": { mode: "markers", marker: { color: INK, size: 17, symbol: "star" } },
};
const LOG = { type: "log", exponentformat: "power" };

// Plotly reads some HTML in a label.
const plain = (text) => text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");
const axis = (title, more) => ({ title: { text: plain(title) }, automargin: true, zeroline: false, showline: true, ...more });

function lines(parts) {
  const points = parts.flatMap((part) => [...part, [null, null]]);
  return { x: points.map((point) => point[0]), y: points.map((point) => point[1]), mode: "lines" };
}

function draw(box, description, traces, layout) {
  const size = parseFloat(getComputedStyle(document.documentElement).fontSize);
  const common = {
    font: { size: 0.9 * size, color: INK },
    width: box.clientWidth,
    height: box.clientHeight,
    margin: { l: 4.2 * size, r: 8, t: 8, b: 8 * size },
    legend: { orientation: "h", x: 0, xref: "container", y: 0, yref: "container", yanchor: "bottom", font: { size: 0.8 * size } },
  };
  Object.assign(box, { role: "img", ariaLabel: description });
  Plotly.react(box, traces, { ...common, ...layout }, { staticPlot: true });
}

export function plane(box, picture, marks, isStandard) {
  const [xRange, yRange] = picture.limits;
  const traces = [
    { ...lines(picture.failing), fill: "toself", fillcolor: "#D55E0022", line: { width: 0 }, showlegend: false },
    { ...lines(picture.density), line: { color: GREY, width: 0.7 }, showlegend: false },
    { ...lines(picture.boundary), line: { color: VERMILION, width: 3 }, name: "Z = 0" },
    ...Object.entries(marks).map(([name, points]) => ({ ...lines([name === CLOUD ? [[null, null]] : points]), name, ...MARKS[name] })),
  ];
  // Hundreds of markers take Plotly long, and one path does not. A line of no length with round ends is a dot too.
  const dots = (marks[CLOUD] ?? []).map((point) => `M${point}L${point}`).join("");
  const shapes = [{ type: "path", path: dots, layer: "between", opacity: 1, line: { color: SKY, width: 4 } }];
  const circlesStayRound = isStandard ? { scaleanchor: "x", constrain: "domain" } : {};
  draw(box, picture.caption, traces, {
    shapes: dots ? shapes : [],
    xaxis: axis(picture.labels[0], { range: [...xRange], showgrid: false, constrain: "domain" }),
    yaxis: axis(picture.labels[1], { range: [...yRange], showgrid: false, ...circlesStayRound }),
  });
}

export function alpha(box, values) {
  const ranked = Object.entries(values ?? {}).sort((a, b) => Math.abs(b[1]) - Math.abs(a[1])).slice(0, 14).reverse();
  const x = ranked.map(([, value]) => value);
  const bars = { type: "bar", orientation: "h", x, y: ranked.map(([name]) => plain(name)), width: 0.6 };
  const marker = { color: x.map((value) => (value > 0 ? BLUE : VERMILION)) };
  draw(box, "α of each variable; the table gives the figures", [{ ...bars, marker }], {
    xaxis: axis("α", { range: [-1, 1], zeroline: true }),
    yaxis: { type: "category", automargin: true },
    margin: { t: 8, r: 12, b: 50 },
  });
}

export function tail(box, { name, side, x, u, beyond, mean, std, point, at }, step) {
  const normal = `normal, μ = ${mean[step]?.toPrecision(3)}, σ = ${std[step]?.toPrecision(3)}`;
  const [lowest, highest] = [Math.min(...x), Math.max(...x)];
  const traces = [
    { x, y: beyond, mode: "lines", name: "true distribution", line: { color: BLUE, width: 3 } },
    { x: u.map((score) => mean[step] + std[step] * score), y: beyond, mode: "lines", name: normal, line: { color: VERMILION, width: 3, dash: "dash" } },
    { x: [point[step]], y: [at[step]], name: "present point", ...MARKS["design point"] },
  ];
  draw(box, `The tail of ${name}, and the ${normal}`, traces, {
    xaxis: axis(name, { range: [lowest - 0.1 * (highest - lowest), highest + 0.1 * (highest - lowest)] }),
    yaxis: axis(`probability of a ${side} value`, LOG),
  });
}

function errorBars(results) {
  const gap = (end) => results.map((each) => (each.interval ? Math.abs(each.interval[end] - each.probability) : 0));
  return { array: gap(1), arrayminus: gap(0), symmetric: false, thickness: 2, width: 6 };
}

// A logarithmic axis around these answers, with a handful of ticks however narrow or wide it is.
function decades(results) {
  const ends = results.flatMap((each) => [each.probability, ...(each.interval ?? [])]).filter(Boolean).map(Math.log10);
  if (!ends.length) return LOG;
  const [lowest, highest] = [Math.min(...ends) - 0.25, Math.max(...ends) + 0.25];
  const dtick = highest - lowest < 2.5 ? "D2" : Math.ceil((highest - lowest) / 6);
  return { ...LOG, minorloglabels: "complete", dtick, range: [lowest, highest] };
}

export function intervals(box, results) {
  const shown = results.filter((each) => each.probability).reverse();
  const y = shown.map((each) => plain(each.solver) + (each.status === "converged" ? "" : " (not converged)"));
  const points = { x: shown.map((each) => each.probability), y, mode: "markers", marker: { color: BLUE, size: 12 } };
  draw(box, "The solvers' answers; the table gives the figures", [{ ...points, error_x: errorBars(shown) }], {
    xaxis: axis(`probability of failure${results[0].period}`, decades(shown)),
    yaxis: { type: "category", automargin: true },
    margin: { t: 8, r: 12, b: 55 },
  });
}

export function convergence(box, steps, form) {
  const failed = steps.filter((each) => each.probability);
  const none = steps.filter((each) => !each.probability && each.interval);
  const counts = (results) => results.map((each) => each.evaluations);
  const traces = [
    { x: counts(failed), y: failed.map((each) => each.probability), error_y: errorBars(failed), name: "estimate and 95% interval", mode: "lines+markers", line: { color: BLUE, width: 2 } },
    { x: counts(none), y: none.map((each) => each.interval[1]), name: "no failure yet: upper bound", mode: "markers", marker: { color: GREY, size: 11, symbol: "triangle-down" } },
    { x: [50, 3e6], y: [form?.probability, form?.probability], ...MARKS.tangent, name: "FORM" },
  ];
  draw(box, "The estimate against the number of samples", traces, {
    xaxis: axis("evaluations of Z", { ...LOG, dtick: 1, range: [1.7, 6.5] }),
    yaxis: axis(`probability${steps[0]?.period ?? ""}`, decades([...steps, form ?? {}])),
    margin: { t: 8, r: 12, b: 90, l: 100 },
  });
}

export function storms(box, { names, points: [x, y], critical }, shift, furthest) {
  const moved = (by, wanted) => {
    const kept = [...x.keys()].filter(wanted);
    return { x: kept.map((i) => x[i] + by(i)), y: kept.map((i) => y[i] + by(i)), mode: "markers" };
  };
  const fails = (i) => critical[i] !== null && critical[i] <= shift;
  const traces = [
    { x, y, mode: "markers", name: "observed", marker: { color: BLUE, size: 7 } },
    { ...moved((i) => critical[i], (i) => critical[i] > 0), name: "where each reaches Z = 0", marker: { symbol: "cross-thin", line: { color: INK, width: 1.5 } } },
    { ...moved(() => shift, (i) => !fails(i)), name: "shifted, safe", marker: { color: SKY, size: 8, symbol: "square" } },
    { ...moved(() => shift, fails), name: "shifted, fails", marker: { color: VERMILION, size: 10, symbol: "x" } },
  ];
  const range = [Math.min(0, ...x, ...y) - 0.3, Math.max(...x, ...y) + furthest];
  draw(box, "The observed and the shifted storms", traces, {
    xaxis: axis(`reduced ${names[0]}`, { range: [...range] }),
    yaxis: axis(`reduced ${names[1]}`, { range: [...range] }),
  });
  return (range[1] - range[0]) / (0.8 * box.clientWidth); // the shift for one pixel, about
}

export function againstShift(box, curve, shift, probability) {
  const traces = [
    { x: curve.shift, y: curve.probability, mode: "lines+markers", name: "when one more storm fails", line: { color: BLUE } },
    { x: [shift], y: [probability || null], name: "your shift", ...MARKS["design point"] },
  ];
  draw(box, "The probability against the shift", traces, {
    xaxis: axis("shift λ"),
    yaxis: axis("probability per storm", decades(curve.probability.map((each) => ({ probability: each })))),
    margin: { t: 8, r: 12, b: 90, l: 100 },
  });
}
