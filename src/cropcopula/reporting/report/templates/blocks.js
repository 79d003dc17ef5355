/* The blocks of an explanation as elements. They are those that `cropcopula explain` prints. */

function grid({ caption, headings, columns, numbers, marked, full }) {
  // A text after the numbers, such as the raw rows, is a source. A long one gets a line of its own.
  const hasSource = numbers.includes(true) && !numbers.at(-1);
  const isLong = hasSource && columns.length > 5 && columns.at(-1).some((text) => text.length > 24);
  const across = isLong ? columns.slice(0, -1) : columns;
  const kind = (column) => (numbers[column] ? "number" : hasSource && column === columns.length - 1 ? "text source" : "text");
  const cell = (texts, column, row) => html("td", { class: kind(column), "data-heading": headings[column] }, texts[row] || false);
  const rows = columns[0].map((_, row) => [
    html("tr", { class: marked.includes(row) ? "marked" : null }, across.map((texts, column) => cell(texts, column, row))),
    isLong && html("tr", { class: "source" }, html("td"), html("td", { colspan: across.length - 1 }, columns.at(-1)[row]))]);
  const table = html("div", { class: "scroller", role: "group", "aria-label": caption || headings[0] }, html("table", {},
    html("thead", {}, html("tr", {}, across.map((_, column) => html("th", { scope: "col", class: kind(column) }, headings[column])))),
    html("tbody", {}, rows)));
  // Where the columns do not fit, each row lists its values under their headings.
  whenResized(table, () => {
    table.classList.remove("stacked");
    table.classList.toggle("stacked", table.scrollWidth > table.clientWidth);
  });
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
    Boolean(cure) && html("p", { class: "cure" }, withCode(cure))),
};

const blockElement = (block) => (typeof block === "string" ? html("p", {}, withCode(block)) : BLOCKS[block.kind](block));

/* Charts that follow each other share a row where there is room. */
function sectionElement({ key, title, blocks, is_working }) {
  const section = html("section", { class: `part-${key}${is_working ? " working" : ""}`, "data-place": title ? key : null }, Boolean(title) && html("h2", {}, title));
  for (const element of blocks.map(blockElement).filter(Boolean)) {
    const isChart = element.matches(".chart");
    if (isChart && !section.lastChild?.matches(".charts")) section.append(html("div", { class: "charts" }));
    (isChart ? section.lastChild : section).append(element);
  }
  return section;
}
