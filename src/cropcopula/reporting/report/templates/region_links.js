/* Where a region's page leads: to its other contracts and coverage levels, and to its rows in the tables. */

const ROWS_WORTH_A_LINK = {
  gof: "goodness of fit",
  vuong: "Vuong's tests",
  quotes: "quotes",
  settlement: "settlement",
  households: "households",
};

const sheetOf = (sheets, cover) => sheets.find(({ contract, coverage }) => contract === cover.contract && coverage === cover.coverage);

function coverChoices(study, region, cover) {
  const { covers } = study.atlas;
  const group = (name, links) => links.length > 1 && html("nav", { "aria-label": name }, html("span", {}, name), links);
  const contracts = covers.filter((each) => each.is_top).map(({ contract, name, blocked }) => html("a", {
    href: study.link(region, contract), "aria-current": String(contract === cover.contract), class: blocked[region] ? "is-blocked" : null }, name));
  const levels = covers.filter((each) => each.contract === cover.contract).map((each) =>
    html("a", { href: study.link(region, each.contract, each.coverage), "aria-current": String(each === cover) }, each.coverage));
  return covers.length > 1 && html("div", { class: "choices" }, group("Contract", contracts), group("Coverage", levels));
}

function rowLinks(study, region) {
  const id = study.atlas.ids.length > 1 ? study.atlas.ids[region] : "";
  const link = (place, text) => html("a", { href: addressOf({ study: study.name, place, region: id }) }, text);
  const tables = Object.entries(ROWS_WORTH_A_LINK).filter(([name]) => study.tables.has(name));
  return html("nav", { class: "row-links on-screen", "aria-label": "Its rows" }, html("span", {}, "Its rows:"),
    tables.map(([name, text]) => link(`table/${name}`, text)), link("evidence", "every table"));
}
