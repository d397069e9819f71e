// The atlas's figures. Each is a whole number and a power of ten, rounded when the page was made.
const DIMS = Object.keys(data.keys);
const WORLD = 0, POOL = data.keys.evidence.length - 1;
const STATISTICS = ["mean", "mcse", "q05", "q50", "q95"];
// The reader's choice: an index for each of code, gas, year, discount and evidence.
const choice = {};
const about = (dim, at = choice) => data.about[dim][at[dim]];
const keyOf = (dim, at = choice) => data.keys[dim][at[dim]];
const along = (dim) => data.keys[dim].map((_, k) => ({ ...choice, [dim]: k }));

async function inflated(base64, Kind) {
  const packed = atob(base64), bytes = new Uint8Array(packed.length);
  for (let k = 0; k < packed.length; k++) bytes[k] = packed.charCodeAt(k);
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
  return new Kind(await new Response(stream).arrayBuffer());
}

async function unpack(columns) {
  for (const [name, [wholes, powers]] of Object.entries(columns)) {
    columns[name] = [await inflated(wholes, Int16Array), await inflated(powers, Int8Array)];
  }
}

// `plain` is for a spreadsheet, `text` for a reader, and `value` for drawing.
function figureAt([wholes, powers], index) {
  const whole = wholes[index], power = powers[index];
  if (power === data.missing) return { value: null, plain: "", text: "–" };
  const digits = String(Math.abs(whole)), padded = digits.padStart(1 - power, "0");
  const [units, decimals] = power < 0
    ? [padded.slice(0, power), `.${padded.slice(power)}`]
    : [digits + "0".repeat(whole ? power : 0), ""];
  const plain = (whole < 0 ? "-" : "") + units + decimals;
  const size = units.replace(/\B(?=(\d{3})+$)/g, ",") + decimals;
  return { value: Number(plain), plain, size, text: (whole < 0 ? "−" : "") + size };
}

const indexOf = (at) => data.order.reduce((index, dim) => index * data.keys[dim].length + at[dim], 0);

function cell(at = choice) {
  const index = indexOf(at);
  return Object.fromEntries(Object.entries(data.cells).map(([name, column]) => [name, figureAt(column, index)]));
}

function expertsCell() {
  const index = choice.code * data.keys.evidence.length + choice.evidence;
  return Object.fromEntries(Object.entries(data.experts.figures).map(([name, column]) => [name, figureAt(column, index)]));
}

// As atlas.csv, to the digits shown: the chosen place's charts, then the map's countries.
function rowsInView() {
  const asText = (x) => `"${(/^(\s*[=+\-@]|[\t\r])/.test(x) ? `'${x}` : x).replaceAll('"', '""')}"`;
  const shown = ["evidence", "discount", "year", "code"].flatMap(along);
  const header = ["code", "gas", "year", "discount", "evidence"];
  const lines = [...new Map(shown.map((at) => [indexOf(at), at])).values()].map((at) => {
    const labels = header.map((dim) => (dim === "year" ? keyOf(dim, at) : asText(keyOf(dim, at)))), figures = cell(at);
    return [...labels, ...STATISTICS.map((name) => figures[name].plain), asText(about("gas").unit)].join(",");
  });
  return `${[[...header, ...STATISTICS, "unit"].join(","), ...lines].join("\n")}\n`;
}
