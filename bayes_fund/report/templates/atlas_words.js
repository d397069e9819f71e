// The atlas's sentences.
const ROUGH = 0.1; // a mean whose Monte Carlo error is more than this share of it
const SMALL = 0.01; // US$ a tonne, below which the cost of a million tonnes is easier to grasp
const span = (c) => `${c.q05.text} to ${c.q95.text}`;
const theTonne = (gas = about("gas").words, year = keyOf("year")) => `one more tonne of ${gas} emitted in ${year}`;
const lowerFirst = (words) => words[0].toLowerCase() + words.slice(1);
const upperFirst = (words) => words[0].toUpperCase() + words.slice(1);

// The means of the bodies that count in the pool, from the lowest up.
function bodyMeans() {
  const counted = along("evidence").filter((at) => about("evidence", at).weight > 0);
  const found = counted.map((at) => ({ ...about("evidence", at), ...cell(at) })).filter((x) => x.mean.value !== null);
  return found.sort((a, b) => a.mean.value - b.mean.value);
}

function answer() {
  const c = cell(), place = about("code").words, tonne = upperFirst(theTonne()), bodies = bodyMeans();
  if (c.mean.value === null) return [`The model gave no finite cost for ${place}.`];
  const sum = node("strong", {}, `${c.mean.size} US$`);
  const first = c.mean.value < 0 ? [`${tonne} brings ${place} a gain of `, sum] : [`${tonne} costs ${place} `, sum];
  const basis = `on average, ${choice.evidence === POOL ? "with" : "according to"} ${about("evidence").words}`;
  const second = choice.evidence === POOL && bodies.length > 1
    ? `By body of evidence, the cost runs from ${bodies[0].mean.text} to ${bodies.at(-1).mean.text} US$.`
    : `Within the model, there is a 90% chance of a cost between ${c.q05.text} and ${c.q95.text} US$.`;
  return [...first, ` ${basis}. ${second}`];
}

function quote() {
  const c = cell(), bodies = bodyMeans().map((body) => body.weight);
  const weights = new Set(bodies).size === 1 ? "equal weights" : "unequal weights";
  const evidence = choice.evidence === POOL && bodies.length > 1
    ? `${bodies.length} bodies of evidence on damages, pooled with ${weights}`
    : `evidence on damages from ${choice.evidence === POOL ? bodyMeans()[0]?.words : about("evidence").words}`;
  return `The mean cost to ${about("code").words} of ${theTonne()} is ${c.mean.text} US$${c.mean.value < 0 ? ", a gain" : ""} ` +
    `(90% interval: ${span(c)}), in ${data.terms.dollars}, on ${evidence}, with damages up to ${data.terms.horizon} ` +
    `discounted by ${about("discount").words}; ${lowerFirst(data.terms.world).slice(0, -1)} (${data.terms.source}).`;
}

// How far to trust the chosen figure.
function cautions() {
  const c = cell(), mean = c.mean.value, bodies = bodyMeans(), found = [];
  if (mean === null) return found;
  if (mean && Math.abs(mean) < SMALL) {
    const million = tickText(Math.abs(mean) * 1e6);
    found.push(`For a million tonnes, emitted anywhere, that is a ${mean < 0 ? "gain" : "loss"} of ${million} US$.`);
  }
  const gains = bodies.filter((x) => x.mean.value < 0).length, losses = bodies.filter((x) => x.mean.value > 0).length;
  if (gains && losses) {
    found.push(`The evidence disagrees on the sign: of ${bodies.length} bodies, ${losses} ${losses > 1 ? "find" : "finds"} a loss and ${gains} a gain. A negative cost is a gain.`);
  } else if (bodies.length > 1 && Math.max(gains, losses) === bodies.length) {
    found.push(`All ${bodies.length} bodies of evidence find a ${gains ? "gain" : "loss"} on average.`);
  }
  if (c.q05.value < 0 && c.q95.value > 0) found.push("The interval holds both gains and losses.");
  if (choice.evidence === POOL && bodies.length > 2) {
    const parts = bodies.map((x) => x.weight * Math.abs(x.mean.value)), largest = Math.max(...parts);
    if (largest > parts.reduce((a, b) => a + b) / 2) {
      found.push(`One body of evidence moves the pool’s mean more than all the others together: ${bodies[parts.indexOf(largest)].words}. The median leans on it far less.`);
    }
  }
  const unsure = c.mcse.value > ROUGH * Math.abs(mean);
  if (unsure) found.push(`The draws pin the mean down only to about ±${c.mcse.text} US$. The median and the interval are safer to quote.`);
  if (c.capped.value > 0) {
    const share = c.capped.value < 1 ? "under 1" : `about ${c.capped.text}`, whose = choice.code === WORLD ? "a country’s" : "the";
    found.push(`In ${share}% of the draws, ${whose} cost passed ±${tickText(data.bound)} US$, and was counted as that much.`);
  }
  return found;
}

const expertsGas = () => data.about.gas[data.keys.gas.indexOf(data.experts.gas)].words;

function expertsWords() {
  const e = expertsCell(), { count, gas, year, medianRule } = data.experts;
  const only = gas === keyOf("gas") && year === keyOf("year") ? "" : "This was computed for one gas and year only. ";
  return `${only}A survey asked ${count} economists for their time preference and risk aversion. Under the answers of each in turn, ` +
    `the mean cost to ${about("code").words} of ${theTonne(expertsGas(), year)} has a median of ${e.q50.text} US$. ` +
    `Their median answers (${medianRule}) give ${e.at_median_answers.text} US$.`;
}
