// The atlas's map, charts and tables, each drawn for the reader's choice.
const LONGEST_BAR = 2.5; // times the largest mean, so that one wide interval does not flatten the rest
const shapes = [];

// A button that makes `at` the reader's choice.
const picker = (at, dim, ...content) =>
  node("button", { type: "button", "data-dim": dim, "data-index": at[dim], "aria-pressed": at[dim] === choice[dim] }, ...content);
const picked = (at, dim) => (at[dim] === choice[dim] ? "picked" : "");
const heading = (words, more = "number") => node("th", { scope: "col", class: more }, words);
const rowHeading = (...content) => node("th", { scope: "row" }, ...content);
const table = (id, headings, rows) =>
  byId(id).replaceChildren(node("table", {}, node("thead", {}, node("tr", {}, headings)), node("tbody", {}, rows)));
const tiles = (id, entries) =>
  byId(id).replaceChildren(...entries.map(([name, value]) => node("div", {}, node("dt", {}, name), node("dd", {}, value))));

// Gains are striped as well as blue, so that the map reads in grey.
const shade = (k) => (k < (data.colours.scale.length - 1) / 2 ? `url(#gain-${k})` : data.colours.scale[k]);

function buildMap() {
  const add = (code, tag, attributes) => {
    const place = data.keys.code.indexOf(code), shape = node(tag, { ...attributes, fill: data.colours.none });
    byId("map").append(shape);
    if (place < 0) return;
    shape.dataset.code = code;
    shapes.push({ place, tag, attributes, shape, hint: shape.appendChild(node("title")) });
  };
  for (const [code, rings] of Object.entries(data.outlines.rings)) add(code, "path", { d: rings.map((ring) => `M${ring.join(" ")}Z`).join("") });
  for (const [code, [cx, cy]] of Object.entries(data.outlines.dots)) add(code, "circle", { cx, cy, r: 8 });
  byId("map").append(node("g", { id: "outline" }));
}

function drawMap() {
  const perHead = byId("per-head").checked, edges = about("gas").edges[Number(perHead)], outline = [];
  for (const { place, tag, attributes, shape, hint } of shapes) {
    const at = { ...choice, code: place }, { mean } = cell(at), value = mean.value / (perHead ? about("code", at).people : 1);
    shape.setAttribute("fill", mean.value === null ? data.colours.none : shade(edges.filter((edge) => value >= edge).length));
    hint.textContent = `${about("code", at).label}: ${mean.text} US$ a tonne`;
    if (place === choice.code) outline.push(node(tag, { ...attributes, ...(tag === "circle" && { r: 22 }), class: "outline" }));
  }
  byId("outline").replaceChildren(...outline);
  const step = WIDTH / data.colours.scale.length;
  chart("legend", 44, "Colour scale",
    data.colours.scale.map((_, k) => node("rect", { x: k * step, y: 1, width: step, height: 11, fill: shade(k), stroke: "#999", "stroke-width": 0.4 })),
    edges.map((edge, k) => text((k + 1) * step, 25, tickText(edge))),
    text(0, 41, "Gain", "start"), text(WIDTH / 2, 41, `US$ a tonne${perHead ? ", per billion people" : ""}`), text(WIDTH, 41, "Loss", "end"));
  byId("map-caption").textContent = "The mean cost to each country. Each shade is ten times the last, dots are small countries, and grey is not modelled.";
}

function drawFigure() {
  const c = cell();
  byId("answer").replaceChildren(...answer());
  byId("terms").textContent = `In ${data.terms.dollars}, with damages up to ${data.terms.horizon} and ${about("discount").label}. ${data.terms.world}`;
  byId("now").replaceChildren(`${about("code").label}: `, node("strong", {}, `${c.mean.text} US$`), " a tonne");
  tiles("tiles", [["Mean, US$ a tonne", c.mean.text], ["Median", c.q50.text], ["90% interval", span(c)]]);
  byId("trust").replaceChildren(...cautions().map((words) => node("li", {}, words)));
  byId("quote").textContent = quote();
  for (const each of document.querySelectorAll(".place")) each.textContent = about("code").words;
  for (const each of document.querySelectorAll(".unit")) each.textContent = `${data.terms.dollars}, per tonne of ${about("gas").words}`;
}

function drawBodies() {
  const cases = along("evidence"), cells = cases.map((at) => cell(at));
  const values = (name) => cells.map((c) => c[name].value ?? 0), reach = LONGEST_BAR * Math.max(...values("mean").map(Math.abs)) || Infinity;
  const low = Math.min(0, ...values("mean"), Math.max(-reach, Math.min(...values("q05"))));
  const high = Math.max(0, ...values("mean"), Math.min(reach, Math.max(...values("q95")))) || (low ? 0 : 1);
  const x = (value) => scale(low, high, 0, 100)(Math.min(high, Math.max(low, value)));
  const mark = (kind, style = "") => node("span", { class: kind, style });
  const track = (c) => c.mean.value === null ? [] : [
    mark("zero", `left:${x(0)}%`),
    mark("bar", `left:${x(c.q05.value)}%;width:${x(c.q95.value) - x(c.q05.value)}%`),
    ...(c.q05.value < low ? [mark("more left")] : []),
    ...(c.q95.value > high ? [mark("more right")] : []),
    mark("dot", `left:${x(c.mean.value)}%`),
  ];
  const weights = data.about.evidence.map((body) => body.weight), unequal = new Set(weights.slice(0, POOL)).size > 1;
  const weight = (k) => node("td", { class: "number weight" }, k === POOL ? "" : `${Math.round(100 * weights[k])}%`);
  const headings = [heading("Evidence", ""), ...(unequal ? [heading("Weight", "number weight")] : []), heading(node("span", { class: "unseen" }, "Chart"), "track"), heading("Mean"), heading("90% interval")];
  table("bodies", headings, cases.map((at, k) => node("tr", { class: picked(at, "evidence") },
    rowHeading(picker(at, "evidence", about("evidence", at).label)), unequal ? [weight(k)] : [],
    node("td", { class: "track" }, node("div", {}, track(cells[k]))),
    numberCell(cells[k].mean.text), node("td", { class: "number interval" }, span(cells[k])))));
  byId("bodies-words").textContent = `The pool gives them ${unequal ? "the weights shown" : "equal weights"}, which is a judgement.`;
  const { label, covers, leaves_out } = about("evidence");
  byId("body-about").textContent = covers ? `${label}: this covers ${covers}. It leaves out ${leaves_out}.` : "";
}

// The rules that the sliders move among, and the values that they take.
const onSliders = data.about.discount.flatMap((rule, k) => (rule.preferences ? [k] : []));
const STOPS = [0, 1].map((n) => [...new Set(onSliders.map((k) => data.about.discount[k].preferences[n]))].sort((a, b) => a - b));
const ruleWith = (preferences) => onSliders.find((k) => data.about.discount[k].preferences.every((x, n) => x === preferences[n]));

function drawRules() {
  const figure = (k) => {
    if (k === undefined) return node("td");
    const at = { ...choice, discount: k }, c = cell(at);
    const button = picker(at, "discount", c.mean.text, " ", node("span", { class: "interval" }, span(c)));
    return node("td", { class: `number ${picked(at, "discount")}` }, button);
  };
  const [rates, aversions] = STOPS, others = [...data.keys.discount.keys()].filter((k) => !onSliders.includes(k));
  table("rules", [heading("Time preference", ""), ...aversions.map((x) => heading(`Risk aversion ${x}`))],
    rates.map((rate) => node("tr", {}, rowHeading(`${rate}%`), aversions.map((x) => figure(ruleWith([rate, x]))))));
  table("other-rules", [heading(onSliders.length ? "Other rules" : "Rule", ""), heading("Mean"), heading("90% interval")], others.map((k) => {
    const at = { ...choice, discount: k }, c = cell(at);
    return node("tr", { class: picked(at, "discount") }, rowHeading(picker(at, "discount", about("discount", at).label)),
      numberCell(c.mean.text), node("td", { class: "number interval" }, span(c)));
  }));
  byId("rules").hidden = byId("own-growth").hidden = !onSliders.length;
  byId("other-rules").hidden = !others.length;
}

function drawExperts() {
  const e = expertsCell();
  byId("experts-words").textContent = expertsWords();
  byId("experts-unit").textContent = `US$ per tonne of ${expertsGas()} emitted in ${data.experts.year}`;
  tiles("experts", [["Median across economists", e.q50.text], ["Nine in ten economists", span(e)], ["Lowest and highest", `${e.lowest.text} to ${e.highest.text}`]]);
}

function drawYears() {
  const cases = along("year"), years = data.keys.year, cells = cases.map((at) => cell(at));
  table("years", [heading("Emitted in", ""), heading("Mean"), heading("Median"), heading("90% interval")], cases.map((at, k) =>
    node("tr", { class: picked(at, "year") }, rowHeading(picker(at, "year", String(years[k]))),
      numberCell(cells[k].mean.text), numberCell(cells[k].q50.text), node("td", { class: "number interval" }, span(cells[k])))));
  const all = cells.flatMap((c) => [c.q05.value, c.mean.value, c.q95.value]);
  if (years.length < 2 || all.includes(null)) return byId("path").replaceChildren();
  const low = Math.min(0, ...all), high = Math.max(0, ...all) || (low ? 0 : 1), marks = ticks(low, high, 5);
  const left = 10 + 7 * Math.max(...marks.map((t) => tickText(t).length)), right = WIDTH - 18, bottom = 160;
  const x = scale(years[0], years.at(-1), left, right), y = scale(low, high, bottom, 8);
  const points = (name) => cells.map((c, k) => `${x(years[k])} ${y(c[name].value)}`);
  chart("path", bottom + 24, "The cost by year of emission. The table below has the same figures.",
    marks.flatMap((t) => [line(left, y(t), right, y(t), { stroke: t ? "#e2e6ea" : "#8a94a0" }), text(left - 7, y(t) + 4, tickText(t), "end")]),
    node("path", { d: `M${[...points("q05"), ...points("q95").reverse()].join("L")}Z`, fill: "#9db4cc", opacity: 0.45 }),
    node("path", { d: `M${points("mean").join("L")}`, fill: "none", stroke: INK, "stroke-width": 1.5 }),
    cells.map((c, k) => node("circle", { cx: x(years[k]), cy: y(c.mean.value), r: k === choice.year ? 4.5 : 2.2, fill: INK })),
    (years.length > 8 ? ticks(years[0], years.at(-1), 6) : years).map((t) => text(x(t), bottom + 17, String(t))));
}

function drawRank() {
  const distance = (rank) => Math.abs(rank.year - keyOf("year"));
  const alike = data.ranks.filter((rank) => rank.discount === keyOf("discount") && rank.evidence === keyOf("evidence"));
  const [rank] = alike.sort((a, b) => distance(a) - distance(b));
  byId("literature").hidden = !rank;
  if (!rank) return;
  const other = keyOf("gas") === "CO2" && !distance(rank) && choice.code === WORLD ? "" : "Published estimates are for the world, and for carbon dioxide emitted about now. ";
  const { mean } = cell({ ...choice, code: WORLD, gas: data.keys.gas.indexOf("CO2"), year: data.keys.year.indexOf(rank.year) });
  byId("rank-words").textContent = other + rank.sentence;
  byId("rank").hidden = !rank.marks;
  byId("rank").replaceChildren(
    ...(rank.marks ?? []).map(([level, cost]) => node("span", { style: `left:${100 * level}%` }, `${cost} US$\n${level === 0.5 ? "median" : `${Math.round(100 * level)}%`}`)),
    node("b", { style: `left:${100 * rank.share}%` }, `${mean.text} US$\n▼`));
}

function drawPlaces() {
  if (!byId("table-box").open) return;
  const rows = along("code").map((at) => ({ at, c: cell(at) }));
  rows.sort((a, b) => (b.at.code === WORLD) - (a.at.code === WORLD) || b.c.mean.value - a.c.mean.value);
  table("places", [heading("Place", ""), heading("Mean"), heading("Median"), heading("90% interval")], rows.map(({ at, c }) =>
    node("tr", { class: picked(at, "code") }, rowHeading(picker(at, "code", about("code", at).label)),
      numberCell(c.mean.text), numberCell(c.q50.text), node("td", { class: "number interval" }, span(c)))));
}

const VIEWS = [drawFigure, drawMap, drawBodies, drawRules, drawExperts, drawYears, drawRank, drawPlaces];
