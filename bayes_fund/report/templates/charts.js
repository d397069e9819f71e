"use strict";
// Text only ever enters the page as a text node, so nothing in a result can become markup.
const data = JSON.parse(document.getElementById("data").textContent);
const byId = (id) => document.getElementById(id);
const WIDTH = 400, INK = "#1c2530";
const SVG_TAGS = new Set(["svg", "g", "path", "circle", "rect", "line", "text", "title"]);

function node(tag, attributes = {}, ...children) {
  const made = SVG_TAGS.has(tag)
    ? document.createElementNS("http://www.w3.org/2000/svg", tag)
    : document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.append(...children.flat());
  return made;
}

function number(x) {
  if (x === null) return "–";
  if (x === 0) return "0";
  const size = Math.abs(x), digits = Math.max(0, 2 - Math.floor(Math.log10(size)));
  const text = size < 1e-4
    ? x.toExponential(1)
    : x.toLocaleString("en-US", { minimumFractionDigits: digits, maximumFractionDigits: digits });
  return text.replace(/^-/, "−");
}

// No digit past the first of the Monte Carlo error, and at most `digits` of them.
function supported(x, error, digits = 3) {
  if (!x || !error) return number(x);
  const place = (y) => Number(y.toExponential(9).split("e")[1]), last = Math.max(place(error), place(x) - digits + 1);
  if (last < -6) return place(x) < last ? "0" : x.toExponential(place(x) - last).replace(/^-/, "−");
  const decimals = Math.max(0, -last), near = Math.round(x / 10 ** last) * 10 ** last || 0;
  return near.toLocaleString("en-US", { minimumFractionDigits: decimals, maximumFractionDigits: decimals }).replace(/^-/, "−");
}

function tickText(x) {
  const plain = Number(x.toPrecision(6)), size = Math.abs(plain);
  const text = size && size < 1e-4 ? plain.toExponential() : plain.toLocaleString("en-US", { maximumFractionDigits: 6 });
  return text.replace(/^-/, "−");
}

function ticks(low, high, count) {
  const rough = (high - low) / count, unit = 10 ** Math.floor(Math.log10(rough));
  const step = unit * [1, 2, 5, 10].find((m) => m * unit >= rough * 0.999), found = [];
  for (let k = Math.ceil(low / step); k * step <= high; k++) found.push(k * step || 0);
  return found;
}

const scale = (low, high, from, to) => (x) => from + ((x - low) / (high - low)) * (to - from);
const line = (x1, y1, x2, y2, more = {}) => node("line", { x1, y1, x2, y2, stroke: INK, ...more });
const text = (x, y, words, anchor = "middle", more = {}) =>
  node("text", { x, y, "text-anchor": anchor, ...more }, words);

function chart(id, height, description, ...parts) {
  const attributes = { viewBox: `0 0 ${WIDTH} ${height}`, role: "img", "aria-label": description };
  byId(id).replaceChildren(node("svg", attributes, ...parts));
}

function axis(low, high, x, y, caption, count) {
  const marks = ticks(low, high, count).flatMap((t) => [line(x(t), y, x(t), y + 4), text(x(t), y + 17, tickText(t))]);
  return [line(x(low), y, x(high), y), ...marks, text((x(low) + x(high)) / 2, y + 35, caption)];
}

// Each series has a name, values and perhaps lows and highs. Rows are sorted by the first.
function bars(id, labels, series, caption) {
  const left = 128, top = 24, row = 20, bottom = top + row * labels.length, thick = (row - 5) / series.length;
  const all = series.flatMap((s) => [...s.values, ...(s.low ?? []), ...(s.high ?? [])]);
  const low = Math.min(0, ...all), high = Math.max(0, ...all) || (low ? 0 : 1);
  const x = scale(low, high, left + 8, WIDTH - 22), parts = [];
  const order = labels.map((_, k) => k).sort((a, b) => series[0].values[b] - series[0].values[a]);
  order.forEach((k, position) => {
    const y = top + row * position;
    parts.push(text(left, y + 13, labels[k], "end"));
    series.forEach((s, n) => {
      const ends = [x(0), x(s.values[k])], at = y + 2 + n * thick;
      const box = { x: Math.min(...ends), y: at, width: Math.abs(ends[1] - ends[0]), height: thick };
      const hint = node("title", {}, `${labels[k]}, ${s.name}: ${supported(s.values[k], s.errors?.[k])}`);
      parts.push(node("rect", { ...box, fill: data.colours.series[n] }, hint));
      if (s.low) parts.push(line(x(s.low[k]), at + thick / 2, x(s.high[k]), at + thick / 2));
    });
  });
  const legend = series.flatMap((s, n) => [
    node("rect", { x: left + 8 + 125 * n, y: 4, width: 10, height: 10, fill: data.colours.series[n] }),
    text(left + 23 + 125 * n, 13, s.name, "start"),
  ]);
  chart(id, bottom + 42, caption, legend, parts, line(x(0), top, x(0), bottom), axis(low, high, x, bottom, caption, 5));
}

// `rows` are the 5, 17, 50, 83 and 95% quantiles by year.
function fan(id, { years, caption, logarithmic }, rows) {
  const shown = rows.map((row) => row.map((v) => (logarithmic && v !== null ? Math.log10(v) : v)));
  const all = shown.flat().filter(Number.isFinite), top = 24, bottom = 200;
  if (!all.length) return byId(id).replaceChildren();
  const low = logarithmic ? Math.min(...all) - 0.1 : Math.min(0, ...all);
  const high = Math.max(...all, low + (logarithmic ? 0.5 : 1e-6));
  const x = scale(years[0], years.at(-1), 66, WIDTH - 18), y = scale(low, high, bottom, top);
  const points = (row) => row.flatMap((v, t) => (Number.isFinite(v) ? [`${x(years[t])} ${y(v)}`] : []));
  const band = (a, b, opacity) =>
    node("path", { d: `M${[...points(a), ...points(b).reverse()].join("L")}Z`, fill: data.colours.series[0], opacity });
  const steps = high - low > 2.5 ? [1] : high - low > 1.2 ? [1, 3] : [1, 2, 5];
  const marks = logarithmic
    ? Array.from({ length: 12 }, (_, k) => steps.map((m) => k + Math.log10(m))).flat().filter((v) => v >= low && v <= high)
    : ticks(low, high, 5);
  chart(id, bottom + 24, caption, text(0, 12, caption, "start"),
    marks.flatMap((v) => [line(66, y(v), WIDTH - 18, y(v), { stroke: "#e2e6ea" }), text(60, y(v) + 4, tickText(logarithmic ? 10 ** v : v), "end")]),
    band(shown[0], shown[4], 0.15), band(shown[1], shown[3], 0.3),
    node("path", { d: `M${points(shown[2]).join("L")}`, fill: "none", stroke: data.colours.series[0], "stroke-width": 2 }),
    line(66, bottom, WIDTH - 18, bottom),
    ticks(years[0], years.at(-1), 5).flatMap((t) => [line(x(t), bottom, x(t), bottom + 4), text(x(t), bottom + 17, String(t))]));
}

function fill(id, entries) {
  byId(id).replaceChildren(...entries.map(([value, words]) => node("option", { value }, words)));
}

const currentCase = () => data.cases[byId("case").value];
const currentPlace = () => data.codes.indexOf(byId("place").value);

// Fills the pickers that every interactive page has, and redraws on any change.
function start(draw) {
  fill("case", data.cases.map((c, k) => [k, `${c.year}; ${c.label}`]));
  const [world, ...places] = data.codes.map((code, k) => [code, data.names[k]]);
  fill("place", [world, ...places.sort((a, b) => a[1].localeCompare(b[1]))]);
  const redraw = () => {
    byId("case-words").textContent = `Emitted in ${currentCase().year}, and discounted by ${currentCase().words}.`;
    byId("place-name").textContent = data.names[currentPlace()];
    draw();
  };
  for (const select of document.querySelectorAll("select")) select.addEventListener("change", redraw);
  document.addEventListener("click", (event) => {
    const code = event.target.closest("[data-code]")?.dataset.code;
    if (!code) return;
    byId("place").value = code;
    redraw();
    byId("detail").scrollIntoView();
  });
  redraw();
}

const placeButton = (k) => node("button", { "data-code": data.codes[k], type: "button" }, data.names[k]);
const numberCell = (words) => node("td", { class: "number" }, words);
