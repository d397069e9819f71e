const COLUMNS = [["name", "Name"], ["code", "Code"]].concat(
  data.sampled
    ? [["mean", "Mean"], ["mcse", "±"], ["q05", "5%"], ["q50", "Median"], ["q95", "95%"],
       ["best_guess", "Best guess"], ["prob_positive", "Chance of a loss"], ["n_bounded", "Clipped draws"]]
    : [["best_guess", "Best guess"]],
);
if (data.cases.some((c) => c.n_failed.some(Boolean))) COLUMNS.push(["n_failed", "Failed draws"]);
const sorting = { key: COLUMNS[2][0], descending: true };
const folded = (words) => words.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase().trim();
const isText = (key) => key === "name" || key === "code";
const DIGITS = { mean: 3, mcse: 1, q05: 2, q50: 2, q95: 2 };
const figure = (c, key, k, per = 1) =>
  key in DIGITS && c[key][k] !== null ? supported(c[key][k] / per, c.mcse[k] / per, DIGITS[key]) : number(c[key][k] && c[key][k] / per);

function drawMap() {
  const c = currentCase(), statistic = byId("statistic").value, perHead = Number(byId("basis").value);
  const edges = c.edges[statistic][perHead], unit = data.unit + (perHead ? " per billion people" : "");
  const shape = (country, tag, attributes) => {
    const k = data.codes.indexOf(data.placeOf[country]);
    if (k < 0 || c[statistic][k] === null) return node(tag, { ...attributes, fill: data.colours.none });
    const value = c[statistic][k] / (perHead ? data.people[k] : 1);
    const fill = data.colours.scale[edges.filter((edge) => value >= edge).length];
    const more = { fill, "data-code": data.codes[k], class: k === currentPlace() ? "chosen" : "" };
    return node(tag, { ...attributes, ...more }, node("title", {}, `${data.names[k]}: ${figure(c, statistic, k, perHead ? data.people[k] : 1)} (${unit})`));
  };
  byId("map").replaceChildren(
    ...Object.entries(data.outlines.rings).map(([code, rings]) =>
      shape(code, "path", { d: rings.map((ring) => `M${ring.join(" ")}Z`).join("") })),
    ...Object.entries(data.outlines.dots).map(([code, [cx, cy]]) => shape(code, "circle", { cx, cy, r: 7 })),
  );
  const step = WIDTH / data.colours.scale.length, small = { style: "font-size:9px" };
  chart("legend", 48, "Colour scale",
    data.colours.scale.map((fill, k) => node("rect", { x: k * step, y: 1, width: step, height: 12, fill, stroke: "#999", "stroke-width": 0.4 })),
    edges.map((edge, k) => text((k + 1) * step, 26, tickText(edge), "middle", small)),
    text(0, 43, "Gain", "start"), text(WIDTH / 2, 43, unit), text(WIDTH, 43, "Loss", "end"));
  byId("map-caption").textContent =
    `${byId("statistic").selectedOptions[0].text} cost${perHead ? ", over the population of 2018" : ""}. ` +
    "Each shade is ten times the last. Dots are small countries, and grey is not modelled.";
}

function cell(c, key, k) {
  if (key === "name") return node("td", {}, placeButton(k));
  if (key === "code") return node("td", {}, data.codes[k]);
  if (key.startsWith("n_")) return numberCell(String(c[key][k]));
  if (key === "prob_positive") return numberCell(`${Math.round(100 * c[key][k])}%`);
  return numberCell(figure(c, key, k) + (key === "mean" && c.heavy_tail[k] ? "*" : ""));
}

function drawTable() {
  const c = currentCase(), wanted = folded(byId("search").value);
  const values = { name: data.names, code: data.codes }[sorting.key] ?? c[sorting.key];
  const compare = (a, b) => (isText(sorting.key) ? values[a].localeCompare(values[b]) : values[a] - values[b]);
  const rows = data.codes
    .map((_, k) => k)
    .filter((k) => folded(`${data.names[k]} ${data.codes[k]}`).includes(wanted))
    .sort((a, b) => (sorting.descending ? compare(b, a) : compare(a, b)));
  byId("places").tBodies[0].replaceChildren(...rows.map((k) => node("tr", {}, COLUMNS.map(([key]) => cell(c, key, k)))));
  byId("no-match").hidden = rows.length > 0;
  const direction = sorting.descending ? "descending" : "ascending";
  for (const th of byId("places").tHead.rows[0].cells) {
    th.setAttribute("aria-sort", th.dataset.key === sorting.key ? direction : "none");
  }
}

function drawDistribution(c, k) {
  const [low, high] = c.spans[k][0] < c.spans[k][1] ? c.spans[k] : [c.spans[k][0] - 1, c.spans[k][0] + 1];
  const shares = c.bins[k], top = 44, bottom = 270, most = Math.max(...shares, 1) * 1.05;
  const x = scale(low, high, 46, WIDTH - 18), y = scale(0, most, bottom, top), width = (x(high) - x(low)) / shares.length;
  const band = { x: x(c.q05[k]), y: top, width: x(c.q95[k]) - x(c.q05[k]), height: bottom - top, fill: "#eef1f5" };
  const marks = data.statistics.flatMap(([key, words], n) => {
    const look = { stroke: data.colours.series[n], "stroke-width": 2, "stroke-dasharray": ["none", "2 3", "7 3"][n] };
    const at = 30 + 122 * n;
    return [line(x(c[key][k]), top, x(c[key][k]), bottom, look), line(at, 10, at + 18, 10, look),
      text(at + 23, 14, words, "start"), text(at + 23, 29, figure(c, key, k), "start")];
  });
  chart("distribution", bottom + 42, `Distribution of the cost for ${data.names[k]}`,
    node("rect", band),
    shares.map((share, n) => node("rect", { x: x(low) + n * width, y: y(share), width: width - 0.5, height: bottom - y(share), fill: "#9db4cc" })),
    marks, axis(low, high, x, bottom, data.unit, 6),
    ticks(0, most, 5).map((t) => text(40, y(t) + 4, tickText(t), "end")),
    text(0, 0, "% of draws", "middle", { transform: `translate(12 ${(top + bottom) / 2}) rotate(-90)` }));
}

function drawPlace() {
  const c = currentCase(), k = currentPlace();
  byId("place-words").textContent = data.sampled
    ? `In ${data.unit}, the mean cost is ${figure(c, "mean", k)}, against a best guess of ${number(c.best_guess[k])}. ` +
      `Within the model, the 90% interval runs from ${figure(c, "q05", k)} to ${figure(c, "q95", k)}, and ` +
      `${Math.round(100 * c.prob_positive[k])}% of draws are a loss.` +
      (c.heavy_tail[k] ? " The tail is too heavy for the mean to be trusted." : "")
    : `In ${data.unit}, the best guess is ${number(c.best_guess[k])}.`;
  if (data.sampled) drawDistribution(c, k);
  const shown = data.statistics.filter(([key]) => key in c.sectors);
  bars("sectors", data.sectors, shown.map(([key, name]) => ({ name, values: c.sectors[key][k], errors: key === "mean" ? c.sectors.mcse[k] : null })), data.unit);
  for (const [name, each] of Object.entries(data.fans)) fan(`fan-${name}`, each, each.quantiles[k] ?? each.quantiles[0]);
}

for (const [key, words] of COLUMNS) {
  const button = node("button", { type: "button" }, words);
  button.addEventListener("click", () => {
    Object.assign(sorting, { key, descending: key === sorting.key ? !sorting.descending : !isText(key) });
    drawTable();
  });
  byId("places").tHead.rows[0].append(node("th", { "data-key": key, class: isText(key) ? "" : "number" }, button));
}
fill("statistic", data.statistics);
byId("search").addEventListener("input", drawTable);
start(() => {
  drawMap();
  drawTable();
  drawPlace();
});
