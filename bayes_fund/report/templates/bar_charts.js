// A label on one line, or on two that end in "…" if it is longer still.
function wrapped(x, y, label, most = 19) {
  if (label.length <= most) return [text(x, y, label, "end")];
  const space = label.lastIndexOf(" ", most), cut = space > 0 ? space : most, rest = label.slice(cut).trim();
  const lines = [label.slice(0, cut), rest.length > most ? `${rest.slice(0, most - 1)}…` : rest];
  return lines.map((words, k) => text(x, y - 6 + 12 * k, words, "end"));
}

// A bar is [label, start, end, mark, text, colour].
function barChart(id, rows, caption) {
  const left = 128, right = WIDTH - 62, row = 30, bottom = 4 + row * rows.length;
  const all = rows.flatMap((bar) => bar.slice(1, 4)).filter((x) => x !== null);
  const low = Math.min(0, ...all), high = Math.max(0, ...all) || (low ? 0 : 1), x = scale(low, high, left + 10, right);
  const parts = rows.flatMap(([label, start, end, mark, words, fill], k) => {
    const y = 4 + row * k, drawn = [...wrapped(left, y + 18, label), text(WIDTH, y + 18, words, "end")];
    if (start !== null && end !== null) {
      drawn.push(node("rect", { x: x(Math.min(start, end)), y: y + 6, width: Math.max(1, Math.abs(x(end) - x(start))), height: row - 14, fill }, node("title", {}, label)));
    }
    return mark === null ? drawn : [...drawn, node("circle", { cx: x(mark), cy: y + row / 2 - 1, r: 3, fill: INK })];
  });
  chart(id, bottom + 42, caption, line(x(0), 0, x(0), bottom), parts, axis(low, high, x, bottom, caption, 3.5));
}

function drawPlaces() {
  const plain = (words) => words.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase(), wanted = plain(byId("search").value.trim());
  const found = [...data.codes.keys()].filter((k) => plain(`${data.names[k]} ${data.codes[k]}`).includes(wanted));
  const rows = found.map((k) => node("tr", {}, node("td", {}, placeButton(k)), currentCase().cells[k].map(numberCell)));
  byId("places").tBodies[0].replaceChildren(...rows);
  byId("no-match").hidden = rows.length > 0;
}

byId("places").tHead.rows[0].append(node("th", {}, "Name"), ...data.headings.map((words) => node("th", { class: "number" }, words)));
byId("search").addEventListener("input", drawPlaces);
start(() => {
  const c = currentCase();
  if (c.sentence) byId("case-words").textContent = c.sentence;
  barChart("chart", c.charts[currentPlace()], data.caption);
  drawPlaces();
});
