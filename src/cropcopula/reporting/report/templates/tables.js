/* Sorting, filtering and paging. Cells are only ever set as text. */

const MORE_ROWS = 100;

const rowCount = (count) => `${count.toLocaleString("en")} ${count === 1 ? "row" : "rows"}`;

/* The test of a row, whether its text in any of these columns `passes`. */
function inAny(columns, passes) {
  const passed = columns.map(({ plain }) => plain.map(passes));
  return (row) => columns.some(({ codes }, at) => passed[at][codes[row]]);
}

/* Each column is its distinct texts in ascending order, and each row's position among them.
   Its settings are a `filter`, a heading to `sort` by, with a minus for descending, and how many `rows` to show. */
class Table {
  constructor(block, study) {
    this.block = block;
    this.study = study;
    this.headings = [...block.querySelectorAll("th")];
    this.names = this.headings.map((heading) => heading.textContent.trim().replaceAll(" ", "_"));
    this.input = block.querySelector("input");
    this.more = block.querySelector(".paging button");
    this.firstPage = Number(block.dataset.page);
    this.length = Number(block.dataset.length);
    this.constants = JSON.parse(block.dataset.constants);
    // As the file has them, with the rows that only print.
    this.atFirst = ["tbody", ".count", ".size"].map((selector) => block.querySelector(selector)).map((part) => [part, [...part.childNodes]]);
    this.wanted = { filter: "", sort: "", rows: "", region: null };

    const set = (settings) => amend({ tables: withSettings(view.tables, study.nameOf(block), settings), place: block.dataset.place });
    this.input.addEventListener("input", () => set({ filter: this.input.value, rows: "" }));
    this.more.addEventListener("click", () => set({ rows: String(this.limit + MORE_ROWS) }));
    this.headings.forEach((heading, column) => heading.firstElementChild.addEventListener("click", () =>
      set({ sort: (this.wanted.sort === this.names[column] ? "-" : "") + this.names[column] })));
    for (const row of block.querySelectorAll("tbody tr")) this.linkRegions(row);
  }

  get limit() {
    return Number(this.wanted.rows) || this.firstPage;
  }

  /* Those of an address's settings that it can take. */
  known({ filter = "", sort = "", rows = "" }, lacks) {
    return {
      filter,
      sort: !sort || this.names.includes(sort.replace(/^-/, "")) ? sort : lacks("column", sort.replace(/^-/, "")),
      rows: /^\d*$/.test(rows) ? rows : lacks("number of rows", rows),
    };
  }

  async draw({ filter = "", sort = "", rows = "" }, region) {
    const wanted = { filter, sort, rows, region: this.headings.some((heading) => heading.matches(".region")) ? region : null };
    if (Object.keys(wanted).every((key) => wanted[key] === this.wanted[key])) return;
    this.wanted = wanted;
    if (this.input.value !== filter) this.input.value = filter;
    // A short table has no box until a link filters it.
    if (filter) this.input.hidden = false;
    const column = this.names.indexOf(sort.replace(/^-/, ""));
    const sign = sort.startsWith("-") ? -1 : 1;
    this.headings.forEach((heading) => heading.removeAttribute("aria-sort"));
    this.headings[column]?.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
    if (!filter && !sort && !rows && wanted.region == null) {
      for (const [part, nodes] of this.atFirst) part.replaceChildren(...nodes);
      this.more.hidden = this.length <= this.firstPage;
      return;
    }
    await busy(this.block, async () => {
      this.columns = await (this.unpacked ??= unpack(this.block.querySelector("script")));
      if (wanted === this.wanted) this.fill(column, sign);
    });
  }

  fill(sortedBy, sign) {
    const { filter, region } = this.wanted;
    // A column that moved to the notes can still be tested.
    const codes = new Uint8Array(this.columns[0].codes.length);
    const columns = [...this.columns, ...Object.values(this.constants).map((text) => ({ texts: [text], codes }))];
    if (filter) for (const column of columns) column.plain ??= column.texts.map(asTyped);
    const { terms, strays } = termsOf(filter, [...this.names, ...Object.keys(this.constants)], columns);
    const tests = terms.map(({ column, passes }) => inAny(column == null ? this.columns : [columns[column]], passes));
    if (region != null) tests.push(this.regionTest(region));
    const rows = [...codes.keys()].filter((row) => tests.every((test) => test(row)));
    if (sortedBy >= 0) rows.sort(this.order(sortedBy, sign));

    const shown = rows.slice(0, this.limit);
    const [body, count, size] = this.atFirst.map(([part]) => part);
    body.replaceChildren();
    for (const row of shown) body.append(this.rowElement(row));
    this.more.hidden = shown.length === rows.length;
    const filters = [region != null && this.study.atlas.labels[region], terms.length > 0 && `“${filter.trim()}”`].filter(Boolean).join(" and ");
    const part = shown.length < rows.length ? `First ${shown.length.toLocaleString("en")} of ` : "";
    const stray = strays.length && !rows.length ? ` No column is headed “${strays[0]}”.` : "";
    const searched = `${codes.length < this.length ? "the first " : ""}${rowCount(codes.length)}`;
    count.textContent = filters ? `${part}${rowCount(rows.length)} for ${filters}.${stray}` : part && `${part}${rowCount(this.length)}.`;
    size.replaceChildren(filters ? html("mark", {}, `${rows.length.toLocaleString("en")} of ${searched}, for ${filters}`) : rowCount(this.length));
  }

  /* Blank cells go last in either direction. */
  order(column, sign) {
    const { texts, codes } = this.columns[column];
    const isBlank = (row) => texts[codes[row]] === "";
    return (a, b) => isBlank(a) - isBlank(b) || sign * (codes[a] - codes[b]);
  }

  /* A row without a region, such as a price that serves them all, belongs to every region. */
  regionTest(region) {
    const columns = this.columns.filter((_, column) => this.headings[column].matches(".region"));
    const wanted = this.study.atlas[this.block.dataset.regionIds ? "ids" : "labels"][region];
    return (row) => {
      const regions = columns.map(({ texts, codes }) => texts[codes[row]]);
      return regions.includes(wanted) || !regions.some(Boolean);
    };
  }

  rowElement(row) {
    const element = document.createElement("tr");
    this.columns.forEach(({ texts, codes }, column) => {
      const cell = element.insertCell();
      cell.className = this.headings[column].className;
      cell.textContent = texts[codes[row]];
    });
    return this.linkRegions(element);
  }

  /* A region opens under the contract and coverage of its row, where the row has them. */
  linkRegions(row) {
    const { study, block } = this;
    const said = (name) => row.cells[this.names.indexOf(name)]?.textContent;
    const contract = [said("contract"), this.constants.contract, block.dataset.contract].find((name) => study.atlas.covers.some((cover) => cover.contract === name));
    for (const cell of row.querySelectorAll(".region")) {
      const region = (block.dataset.regionIds ? study.byId : study.byLabel).get(cell.textContent);
      if (region != null && cell.textContent) cell.replaceChildren(html("a", { href: study.link(region, contract, said("coverage")) }, cell.textContent));
    }
    return row;
  }
}
