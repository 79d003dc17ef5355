/* A region's page, from the same blocks that `cropcopula explain` prints. */

function grid({ caption, headings, columns, numbers, marked, full }) {
  const kind = (column) => (numbers[column] ? "number" : "text");
  // A long last text, such as the raw rows, gets a line of its own under the numbers.
  const isLong = !numbers.at(-1) && columns.length > 5 && columns.at(-1).some((text) => text.length > 24);
  const across = isLong ? columns.slice(0, -1) : columns;
  const rows = columns[0].map((_, row) => [
    html("tr", { class: marked.includes(row) ? "marked" : null }, across.map((texts, column) => html("td", { class: kind(column) }, texts[row]))),
    isLong && html("tr", { class: "source" }, html("td"), html("td", { colspan: across.length - 1 }, columns.at(-1)[row]))]);
  const table = html("div", { class: "scroller", tabindex: 0, role: "group", "aria-label": caption || headings[0] }, html("table", {},
    html("thead", {}, html("tr", {}, across.map((_, column) => html("th", { scope: "col", class: kind(column) }, headings[column])))),
    html("tbody", {}, rows)));
  return full ? html("details", { class: "grid" }, html("summary", {}, caption), table)
    : html("div", { class: "grid" }, Boolean(caption) && html("p", { class: "caption" }, caption), table);
}

const BLOCKS = {
  TextTable: grid,
  Plot: (block) => {
    const chart = plot(block);
    if (chart && block.over_time) chart.classList.add("whole-width");
    return chart;
  },
  Ranges: (block) => ranges(block),
  Facts: ({ items }) => html("dl", { class: "facts" },
    items.map(([label, text]) => [html("dt", {}, label), html("dd", {}, withCode(text))])),
  Headline: ({ items }) => html("dl", { class: "headline" }, items.map(([label, value, remark]) =>
    html("div", {}, html("dt", {}, label), html("dd", {}, value), html("dd", { class: "remark" }, remark)))),
  Alert: ({ severity, title, message, cure }) => html("div", { class: `alert ${severity}` },
    html("p", {}, html("span", { class: "badge" }, severity), " ", html("b", {}, `${title}.`), " ", withCode(message)),
    html("p", { class: "cure" }, withCode(cure))),
};

const blockElement = (block) => (typeof block === "string" ? html("p", {}, withCode(block)) : BLOCKS[block.kind](block));

/* Charts that follow each other share a row where there is room. */
function sectionElement({ key, title, blocks }) {
  const section = html("section", { class: `part-${key}`, "data-place": title ? key : null }, Boolean(title) && html("h2", {}, title));
  for (const element of blocks.map(blockElement).filter(Boolean)) {
    const isChart = element.matches(".chart");
    if (isChart && !section.lastChild?.matches(".charts")) section.append(html("div", { class: "charts" }));
    (isChart ? section.lastChild : section).append(element);
  }
  return section;
}

function regionPage(study, region, sheets, cover) {
  const { name, atlas } = study;
  const sheet = sheetOf(sheets, cover);
  const back = html("a", { href: `#${encodeURIComponent(name)}` }, `← ${atlas.title}`);
  const command = html("code", {}, `cropcopula explain FOLDER ${name} ${JSON.stringify(atlas.ids[region])}`);
  if (!sheet) {
    return [html("p", { class: "actions" }, back), html("h1", { tabindex: -1 }, atlas.labels[region]),
      html("p", { class: "partial" }, "To keep this file light, it has no page for this region. This command prints it: ", command),
      rowLinks(study, region)];
  }
  const print = html("button", { type: "button" }, sheet.contract ? "Print the rate sheet" : "Print");
  print.addEventListener("click", () => window.print());
  const isBlocked = ({ sections }) => sections.some(({ key }) => key === "blockers");
  const figures = [...study.article.querySelectorAll(".body figure[data-regions]")]
    .filter((figure) => JSON.parse(figure.dataset.regions).includes(atlas.ids[region]))
    .map((figure) => Object.assign(figure.cloneNode(true), { hidden: false }));
  return [
    html("p", { class: "actions" }, back, print),
    html("h1", { tabindex: -1 }, sheet.title),
    html("p", { class: "scope" }, sheet.subtitle),
    sheet.notices.map((notice) => html("p", { class: "banner" }, withCode(notice))),
    coverChoices(study, region, cover),
    rowLinks(study, region),
    html("div", { class: isBlocked(sheet) ? "is-blocked" : null }, sheet.sections.map(sectionElement)),
    html("footer", { class: "on-screen" },
      figures.length > 0 && html("details", { class: "more-figures" }, html("summary", {}, "Its fits, figure by figure"), figures),
      html("p", { class: "actions" }, html("span", { class: "small" }, "In a terminal: ", command))),
  ];
}
