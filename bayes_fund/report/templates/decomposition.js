function drawLeaders() {
  const c = currentCase(), table = byId("leaders");
  table.tBodies[0].replaceChildren(...table.dataset.codes.split(" ").map((code) => {
    const k = data.codes.indexOf(code), [leader, ...rivals] = c.leaders[k];
    return node("tr", {}, node("td", {}, placeButton(k)), node("td", {}, leader ?? "–"),
      node("td", {}, rivals.join(", ") || "–"), numberCell(supported(c.premium[k], c.mcse[k])));
  }));
}

function drawPlace() {
  const c = currentCase(), k = currentPlace(), prefix = byId("ranks").value;
  const [leader, ...rivals] = c.leaders[k];
  byId("place-words").textContent =
    `In ${data.unit}, the mean is ${supported(c.mean[k], c.mcse[k])} and the best guess ${number(c.best_guess[k])}, ` +
    `so uncertainty adds ${supported(c.premium[k], c.mcse[k])}.` +
    (leader ? ` ${leader} leads` : "") +
    (rivals.length ? `, but cannot be told apart from: ${rivals.join(", ").toLowerCase()}.` : leader ? "." : "") +
    (c.between[k] > 1e-9 ? ` ${Math.round(100 * c.between[k])}% of the variance lies between the damage forms.` : "");
  const series = [["total_order", "Total"], ["first_order", "First order"]].map(([key, name]) => {
    const [values, low, high] = ["", "_low", "_high"].map((end) => c.indices[prefix + key + end][k]);
    return { name, values, low, high };
  });
  bars("indices", data.groups, series, `Share of the variance${prefix ? " of ranks" : ""}`);
  bars("sectors", data.sectors, [
    { name: "Of the variance", values: c.sectors.share_of_variance[k] },
    { name: "Of the mean", values: c.sectors.share_of_mean[k] },
  ], "Share of the total");
}

start(() => {
  drawLeaders();
  drawPlace();
});
