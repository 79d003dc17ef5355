/* Drawing a view of a book or a study. Nothing here reads the address or remembers a choice. */

/* Sections, and parts that fold. A book's page has no more than that. */
class Article {
  constructor(article) {
    this.article = article;
    this.name = article.id;
    this.pane = this.body = article.querySelector(".body");
    this.tables = new Map();
    for (const element of this.body.querySelectorAll("[id]")) element.dataset.place = element.id.slice(this.name.length + 1);
  }

  /* Pictures must have their size before a place below them can be found. */
  start() {
    return Promise.all([...this.body.querySelectorAll("img:not([height])")].map((image) => image.decode()));
  }

  /* Draws as much of `asked` as there is, and gives that view. `lacks` is told of the rest. */
  async show(asked, lacks) {
    const chosen = await this.choose(asked, lacks);
    // The sections and folds of a page that is not here need no message of their own.
    const isLost = asked.page != null && chosen.page == null;
    const [places, folds] = [this.places(), this.folds()];
    for (const fold of folds.values()) fold.wasOpen ??= fold.open;
    const known = (entries, kind, has) => entries.filter(([name]) => !isLost && (has.has(name) || lacks(kind, name)));
    const [, table] = asked.place.match(/^table\/(.+)/) ?? [];
    const place = !isLost && places.has(asked.place) ? asked.place : "";
    if (asked.place && !place && !isLost) lacks(table ? "table" : "section", table ?? asked.place);
    const tables = known(Object.entries(asked.tables), "table", chosen.page == null ? this.tables : new Map());
    const view = {
      ...FIRST_VIEW, ...chosen, study: this.name, place,
      folds: Object.fromEntries(known(Object.entries(asked.folds), "table", folds)
        .filter(([name, isOpen]) => name !== table && isOpen !== startsOpen(folds.get(name)))),
      tables: Object.fromEntries(tables.map(([name, settings]) => [name, this.tables.get(name).known(settings, lacks)])),
    };
    for (const [name, fold] of folds) {
      // Whatever holds the place is open, whether or not the address says so.
      if (place && fold.contains(places.get(place)) && !startsOpen(fold)) view.folds[name] = true;
      fold.open = view.folds[name] ?? startsOpen(fold);
    }
    this.pane.querySelectorAll(".fitted").forEach((element) => element.redraw());
    return view;
  }

  choose(asked, lacks) {
    for (const kind of ["contract", "coverage", "region"]) if (asked[kind]) lacks(kind, asked[kind]);
    if (asked.page != null) lacks("region", asked.page);
    return { page: null };
  }

  places() {
    return new Map([...this.pane.querySelectorAll("[data-place]")].map((element) => [element.dataset.place, element]));
  }

  folds() {
    return new Map([...this.pane.querySelectorAll("details")].map((fold) => [this.nameOf(fold), fold]));
  }

  /* A table's own name. Any other fold is numbered within its table or section. */
  nameOf(fold) {
    const owner = fold.closest("[data-place]") ?? this.pane;
    const place = owner.dataset.place ?? "page";
    if (owner === fold) return place.replace("table/", "");
    return `${place.replace("/", ".")}.${[...owner.querySelectorAll("details")].indexOf(fold) + 1}`;
  }

  drawTables() {}

  coverNear() {
    return {};
  }
}

const startsOpen = (fold) => fold.wasOpen || fold.matches(".picked");

class Study extends Article {
  constructor(article) {
    super(article);
    this.page = article.querySelector(".region-page");
    this.picker = article.querySelector(".picker select");
    this.findings = [...this.body.querySelectorAll(".findings > .alert")];
    this.chunks = [];
  }

  async start() {
    this.atlas = await unpack(this.article.querySelector("script.atlas"));
    const { ids, labels, covers } = this.atlas;
    this.byId = new Map(ids.map((id, region) => [id, region]));
    this.byLabel = new Map(labels.map((label, region) => [label, region]));
    for (const block of this.body.querySelectorAll("details.table")) this.tables.set(this.nameOf(block), new Table(block, this));
    for (const box of this.article.querySelectorAll(".search")) offerSearch(box, this);
    this.picker?.append(...ids.map((id, region) => html("option", { value: id }, labels[region])));
    this.picker?.addEventListener("change", () => adjust({ region: this.picker.value }, this.picker));
    for (const button of this.body.querySelectorAll("[data-card]")) {
      const { contract, coverage } = covers[button.dataset.card];
      button.addEventListener("click", () => adjust("contract" in button.dataset ? { contract } : { contract, coverage }, button));
    }
    await this.show(FIRST_VIEW);
  }

  /* Of a region's page. What it leaves out stays as it is when the link is followed. */
  link(region, contract = "", coverage = "") {
    return addressOf({ study: this.name, page: this.atlas.ids[region], contract, coverage });
  }

  /* The contract at that level, or else at its highest. A level is `80%`, `80` or `0.8`. */
  coverNear(contract, coverage) {
    const { covers, opening } = this.atlas;
    const named = covers.some((cover) => cover.contract === contract) ? contract : opening;
    const own = covers.filter((cover) => cover.contract === named);
    return own.find((cover) => isLevel(cover.coverage, coverage)) ?? own.find((cover) => cover.is_top);
  }

  async choose(asked, lacks) {
    const cover = this.coverNear(asked.contract, asked.coverage);
    if (asked.contract && asked.contract !== cover.contract) lacks("contract", asked.contract);
    if (asked.coverage && !isLevel(cover.coverage, asked.coverage)) lacks("coverage level", asked.coverage);
    const find = (given) => this.byId.get(given) ?? this.byLabel.get(given) ?? lacks("region", given);
    const [page, region] = [asked.page == null ? undefined : find(asked.page), asked.region ? find(asked.region) : undefined];
    await this.showPage(page, cover);
    await this.showCover(cover);
    this.narrowFigures(this.atlas.ids[region]);
    return { page: this.atlas.ids[page] ?? null, region: this.atlas.ids[region] ?? "", contract: cover.contract, coverage: cover.coverage };
  }

  /* The explanations of one region, one for each contract and coverage level. */
  async sheets(region) {
    const at = Math.floor(region / this.atlas.chunk);
    const packed = this.article.querySelectorAll("script.pages")[at];
    if (!packed) return [];
    return (await (this.chunks[at] ??= unpack(packed)))[region % this.atlas.chunk];
  }

  async showPage(region, cover) {
    const parts = region == null ? [] : regionPage(this, region, await this.sheets(region), cover);
    this.page.replaceChildren();
    filled(this.page, {}, parts);
    this.pane = region == null ? this.body : this.page;
    for (const pane of [this.body, this.page]) pane.hidden = pane !== this.pane;
  }

  /* The first screen, and the cautions that bear on it before the others. */
  async showCover(cover) {
    if (cover === this.cover) return;
    this.cover = cover;
    const { covers } = this.atlas;
    const each = (selector) => this.body.querySelectorAll(selector);
    each(".card").forEach((card, at) => card.classList.toggle("is-chosen", covers[at] === cover));
    for (const group of each(".answer div[data-contract]")) group.hidden = group.dataset.contract !== cover.contract;
    for (const button of each("[data-card]")) {
      const { contract, card } = button.dataset;
      button.setAttribute("aria-pressed", contract == null ? covers[card] === cover : contract === cover.contract);
    }
    for (const link of each(".open-page")) link.dataset.to = this.link(0);
    const bears = ({ dataset }) => !cover.contract || JSON.parse(dataset.contracts).some((name) => !name || name === cover.contract);
    const elsewhere = this.findings.filter((finding) => !bears(finding));
    each(".findings").forEach((list, at) => list.replaceChildren(...(at ? elsewhere : this.findings.filter(bears))));
    for (const heading of each(".wary h3")) heading.hidden = !elsewhere.length || (heading.dataset.contract ?? cover.contract) !== cover.contract;
    this.body.querySelector(".lead-picture").replaceChildren(...await this.pictures(cover));
  }

  async pictures(cover) {
    const several = this.atlas.ids.length > 1;
    if (several && this.atlas.map) return [regionMap(this, cover)];
    if (several && cover.contract && cover.values.some(Boolean)) return [ratesInOrder(this, cover)];
    const sheet = sheetOf(await this.sheets(0), cover);
    const charts = sheet?.sections.flatMap(({ blocks }) => blocks).filter(({ kind }) => kind === "Plot") ?? [];
    const history = charts.filter((chart) => chart.over_time).slice(0, 2);
    return history.map((chart) => plot({ ...chart, title: several ? `${sheet.title}: ${chart.title}` : chart.title }));
  }

  narrowFigures(id) {
    if (this.picker) this.picker.value = id ?? "";
    for (const figure of this.body.querySelectorAll("figure[data-regions]")) {
      const regions = JSON.parse(figure.dataset.regions);
      figure.hidden = Boolean(id) && regions.length > 0 && !regions.includes(id);
    }
    for (const more of this.body.querySelectorAll(".more-figures")) more.classList.toggle("picked", Boolean(id));
  }

  /* Only the stages' tables are narrowed to a region, never the rates or the cautions. */
  drawTables(view) {
    const region = view.region ? this.byId.get(view.region) : null;
    return Promise.all([...this.tables].map(([name, table]) => table.draw(view.tables[name] ?? {}, table.block.closest(".stage") ? region : null)));
  }

  labelOf(id) {
    return this.atlas.labels[this.byId.get(id)];
  }
}

const isLevel = (shown, given) => [1, 100].some((scale) => Math.abs(parseFloat(shown) - scale * Number(given.replace("%", ""))) < 1e-6);
