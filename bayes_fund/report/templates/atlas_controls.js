// The atlas's controls, and the address that keeps the choice.
const SLIDERS = ["time-preference", "risk-aversion"], BY_SLIDERS = "sliders";
const SELECTS = ["gas", "year", "evidence"];
const IN_ADDRESS = { code: "place", gas: "gas", year: "year", discount: "discount", evidence: "evidence" };
const MOST_MATCHES = 8;
let lastOnSliders = onSliders[0], matches = [], highlighted = 0;

function showControls() {
  const rule = about("discount");
  for (const dim of SELECTS) byId(dim).value = choice[dim];
  byId("method").value = rule.preferences ? BY_SLIDERS : choice.discount;
  byId("method-meaning").textContent = rule.preferences ? "" : `Damages are discounted by ${rule.words}.`;
  byId("sliders").hidden = !rule.preferences;
  if (!rule.preferences) return;
  lastOnSliders = choice.discount;
  SLIDERS.forEach((id, n) => {
    const words = `${rule.preferences[n]}${n ? "" : "% a year"}`;
    byId(id).value = STOPS[n].indexOf(rule.preferences[n]);
    byId(id).setAttribute("aria-valuetext", words);
    byId(`${id}-value`).textContent = words;
  });
}

function draw() {
  const focused = document.activeElement?.dataset;
  showControls();
  for (const view of VIEWS) view();
  // The tables are made anew, and the keyboard must keep its place in them.
  if (focused?.dim) document.querySelector(`[data-dim=${focused.dim}][data-index="${focused.index}"]`)?.focus({ preventScroll: true });
}

function choose(dim, index) {
  choice[dim] = index;
  byId("bad-address").hidden = true;
  byId("done").textContent = "";
  draw();
  const address = new URLSearchParams(DIMS.map((each) => [IN_ADDRESS[each], keyOf(each)]));
  if (byId("per-head").checked) address.set("shade", "head");
  history.replaceState(null, "", `#${address}`.replaceAll("%3A", ":").replaceAll("%2C", ","));
}

// A link may come from another atlas, and must not seem to show a figure that this one lacks.
function readAddress() {
  const address = new URLSearchParams(location.hash.slice(1)), unknown = [];
  for (const dim of DIMS) {
    const wanted = address.get(IN_ADDRESS[dim]), found = data.keys[dim].map(String).indexOf(wanted);
    choice[dim] = found < 0 ? data.keys[dim].indexOf(data.opening[dim]) : found;
    if (wanted !== null && found < 0) unknown.push(`“${wanted}” is not in this atlas, so it shows “${about(dim).label}” instead.`);
  }
  byId("per-head").checked = address.get("shade") === "head";
  byId("bad-address").textContent = `The link’s choice of ${unknown.join(" Its choice of ")}`;
  byId("bad-address").hidden = !unknown.length;
  draw();
}

// To the rule with that value which changes the other preference least.
function slide(n) {
  const wanted = STOPS[n][byId(SLIDERS[n]).value], other = about("discount").preferences[1 - n];
  const gap = (k) => Math.abs(data.about.discount[k].preferences[1 - n] - other);
  const found = onSliders.filter((k) => data.about.discount[k].preferences[n] === wanted);
  choose("discount", found.sort((a, b) => gap(a) - gap(b))[0]);
}

const folded = (words) => words.normalize("NFD").replace(/\p{M}|[.'’]/gu, "").toLowerCase().replace(/[^\p{L}\p{N}]+/gu, " ").trim();

// The places that match, the closest first: by whole name, then by its start, then by any word.
function search(query) {
  const wanted = folded(query), ranked = [];
  data.about.code.forEach(({ label, also }, k) => {
    const name = folded(label), others = [data.keys.code[k], ...also].map(folded);
    const tests = [
      name === wanted, others.includes(wanted) && wanted.length > 1, name.startsWith(wanted), name.includes(` ${wanted}`),
      others.some((x) => ` ${x}`.includes(` ${wanted}`)), name.includes(wanted),
    ];
    if (wanted && tests.includes(true)) ranked.push({ k, label, rank: tests.indexOf(true) });
  });
  return ranked.sort((a, b) => a.rank - b.rank || a.label.localeCompare(b.label)).slice(0, MOST_MATCHES).map((x) => x.k);
}

function showMatches(open) {
  const box = byId("search"), list = byId("matches");
  const items = matches.map((k, n) => node("li", { id: `match-${n}`, role: "option", "aria-selected": n === highlighted, "data-match": k }, data.about.code[k].label));
  list.replaceChildren(...(items.length ? items : [node("li", { role: "option", "aria-disabled": true }, "No country in the model has that name.")]));
  list.hidden = !open;
  box.setAttribute("aria-expanded", open);
  box.setAttribute("aria-activedescendant", open && items.length ? `match-${highlighted}` : "");
}

function takeMatch(k) {
  byId("search").value = "";
  matches = [];
  showMatches(false);
  choose("code", k);
}

function wireSearch() {
  const box = byId("search");
  box.addEventListener("input", () => {
    [matches, highlighted] = [search(box.value), 0];
    showMatches(box.value.trim() !== "");
  });
  box.addEventListener("keydown", (event) => {
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (step && matches.length) {
      event.preventDefault();
      highlighted = (highlighted + step + matches.length) % matches.length;
      showMatches(true);
    }
    if (event.key === "Enter" && matches.length) takeMatch(matches[highlighted]);
    if (event.key === "Escape") showMatches(false);
  });
  box.addEventListener("blur", () => showMatches(false));
  // On mousedown, since a click would come after the box has lost the focus and closed the list.
  byId("matches").addEventListener("mousedown", (event) => {
    event.preventDefault();
    if (event.target.dataset.match) takeMatch(Number(event.target.dataset.match));
  });
}

async function copyQuote() {
  try {
    await navigator.clipboard.writeText(quote());
    byId("done").textContent = "Copied.";
  } catch {
    getSelection().selectAllChildren(byId("quote"));
    byId("done").textContent = "The sentence is selected: copy it with your keyboard or menu.";
  }
}

function download() {
  const href = URL.createObjectURL(new Blob([rowsInView()], { type: "text/csv" }));
  node("a", { href, download: `atlas-${keyOf("code")}-${keyOf("gas")}-${keyOf("year")}.csv` }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

function wireControls() {
  for (const dim of SELECTS) {
    const entries = data.about[dim].map(({ label }, k) => [k, label]);
    fill(dim, dim === "evidence" ? [entries.pop(), ...entries] : entries);
    byId(dim).addEventListener("change", () => choose(dim, Number(byId(dim).value)));
  }
  const others = data.about.discount.flatMap((rule, k) => (rule.preferences ? [] : [[k, rule.label]]));
  fill("method", onSliders.length ? [[BY_SLIDERS, "Your own preferences"], ...others] : others);
  byId("method").addEventListener("change", ({ target }) => choose("discount", target.value === BY_SLIDERS ? lastOnSliders : Number(target.value)));
  SLIDERS.forEach((id, n) => {
    byId(id).max = STOPS[n].length - 1;
    byId(id).addEventListener("input", () => slide(n));
  });
  byId("per-head").addEventListener("change", () => choose("code", choice.code));
  byId("whole-world").addEventListener("click", () => choose("code", WORLD));
  byId("copy").addEventListener("click", copyQuote);
  byId("download").addEventListener("click", download);
  byId("table-box").addEventListener("toggle", drawPlaces);
  document.addEventListener("click", ({ target }) => {
    const { code, dim, index } = target.closest("[data-code], [data-dim]")?.dataset ?? {};
    if (code) choose("code", data.keys.code.indexOf(code));
    if (dim) choose(dim, Number(index));
  });
  addEventListener("hashchange", readAddress);
}

async function openAtlas() {
  if (!window.DecompressionStream) {
    byId("answer").after(node("p", { class: "warnings" }, "The rest of this page needs a browser from 2023 or later. The file atlas.csv holds the same numbers."));
    return;
  }
  await unpack(data.cells);
  await unpack(data.experts.figures);
  buildMap();
  wireControls();
  wireSearch();
  readAddress();
  byId("search").disabled = false;
  document.body.dataset.ready = "";
}

openAtlas();
