/* A view, and the address that holds it.

     #STUDY[/SECTION or /table/NAME]?contract=NAME&coverage=80&region=ID
     #STUDY/region/ID[/CONTRACT]?coverage=80&section=SECTION

   Either may go on with open=NAME and closed=NAME, and with filter.TABLE, sort.TABLE and rows.TABLE. */

const FIRST_VIEW = {
  study: "",
  page: null, // The id of the region whose page is shown.
  place: "", // The section or table that is being read.
  contract: "",
  coverage: "",
  region: "", // The id of the region that the tables are narrowed to.
  folds: {}, // By name, whether each is open, for those that are not as they start.
  tables: {}, // By name, each one's filter, sort and rows.
};

function decoded(text) {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

/* The parts of a view that an address states. `lacks` is told of each part that means nothing. */
function partsOf(address, lacks = () => {}) {
  const [, path, query] = address.match(/^#?([^?]*)\??(.*)$/s);
  const [study, ...steps] = path.split("/").map(decoded);
  const parts = { study, page: null, place: steps.filter(Boolean).join("/"), folds: {}, tables: {} };
  if (steps[0] === "region" && steps.length > 1) {
    Object.assign(parts, { page: steps[1], place: "" }, steps[2] && { contract: steps[2] });
    if (steps[3]) lacks("part", steps.slice(3).join("/"));
  }
  for (const [key, value] of new URLSearchParams(query)) {
    const [, setting, table] = key.match(/^(filter|sort|rows)\.(.+)$/) ?? [];
    if (setting) parts.tables = withSettings(parts.tables, table, { [setting]: value });
    else if (key === "open" || key === "closed") parts.folds[value] = key === "open";
    else if (key === "section") parts.place = value;
    else if (key === "contract" || key === "coverage" || (key === "region" && parts.page == null)) parts[key] = value;
    else lacks("setting", key);
  }
  return parts;
}

const withSettings = (tables, name, settings) => ({ ...tables, [name]: { ...tables[name], ...settings } });

function addressOf(parts) {
  const { study, page, place, contract, coverage, region, folds, tables } = { ...FIRST_VIEW, ...parts };
  const isPage = page != null;
  const steps = isPage ? ["region", page, ...(contract ? [contract] : [])] : place.split("/").filter(Boolean);
  const query = [
    ["contract", !isPage && contract],
    ["coverage", coverage.replace("%", "")],
    ["region", region],
    ["section", isPage && place],
    // The table that is being read is open without saying so.
    ...Object.entries(folds).map(([name, isOpen]) => [isOpen ? "open" : "closed", place !== `table/${name}` && name]),
    ...Object.entries(tables).flatMap(([name, settings]) => Object.entries(settings).map(([key, value]) => [`${key}.${name}`, value])),
  ].filter(([, value]) => value);
  return `#${[study, ...steps].map(encodeURIComponent).join("/")}${query.length ? `?${new URLSearchParams(query)}` : ""}`;
}
