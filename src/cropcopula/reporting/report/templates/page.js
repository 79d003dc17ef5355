/* Keeping the page and its address as one. A control changes the address, and the page is drawn from that.
   The browser's history keeps only what a link need not: how far down the reader was, and on which control. */

const CONTROLS = "a, button, select, svg[tabindex]";
const SCROLL_REST_MS = 120;

const studies = [...document.querySelectorAll(".study")].map((article) => new (article.matches(".book") ? Article : Study)(article));
const started = (study) => (study.started ??= study.start());
const pageTitle = document.title;
let [current, view] = [null, FIRST_VIEW];
let [drawing, waiting, scrollTimer] = [Promise.resolve(), 0, null];

async function drawAddress() {
  const lacking = [];
  const lacks = (kind, name) => void lacking.push(`no ${kind} “${name}”`);
  const asked = { ...FIRST_VIEW, ...partsOf(location.hash, lacks) };
  const named = studies.find(({ name }) => name === asked.study);
  if (asked.study && !named) lacks("study", asked.study);
  const [left, study] = [current, named ?? studies[0]];
  hideTip();
  studies.forEach(({ article }) => article.classList.toggle("in-the-wings", article !== study.article));
  document.querySelectorAll(".studies a").forEach((link, at) => link.setAttribute("aria-current", studies[at] === study));
  document.querySelector(".studies [aria-current=true]")?.scrollIntoView({ block: "nearest", inline: "center" });
  // Printing shows every study, so the one that is left goes back to its first view.
  if (left && left !== study) await left.drawTables(await left.show(FIRST_VIEW));
  await started(study);
  [current, view] = [study, await study.show(asked.study && !named ? FIRST_VIEW : asked, lacks)];
  await study.drawTables(view);
  document.documentElement.classList.toggle("on-region", view.page != null);
  document.title = view.page == null ? pageTitle
    : [study.labelOf(view.page), view.contract, view.coverage, study.atlas.title].filter(Boolean).join(", ");
  showNotices(lacking);
  markSection();
  takePosition(!left);
}

/* One drawing at a time, so that a slow one cannot finish after a later one. */
function draw() {
  clearTimeout(scrollTimer);
  waiting += 1;
  document.body.setAttribute("aria-busy", "true");
  drawing = drawing.then(drawAddress).catch(reportError).then(() => {
    waiting -= 1;
    if (!waiting) document.body.removeAttribute("aria-busy");
  });
  return drawing;
}

function showNotices(lacking) {
  const [lost, narrowed] = document.querySelectorAll(".notices > p");
  lost.hidden = !lacking.length;
  lost.firstElementChild.textContent = lacking.length ? `This link asks for what is not here: there is ${lacking.join(", and ")}.` : "";
  narrowed.hidden = !view.region;
  narrowed.querySelector("b").textContent = view.region && current.labelOf(view.region);
}

const placeElement = (place) => current.places().get(place) ?? current.article;
const topOf = (place) => placeElement(place).getBoundingClientRect().top;

function markSection() {
  const section = view.page == null && placeElement(view.place).closest("section, header, article");
  for (const link of current.article.querySelectorAll(".contents a")) {
    const isHere = section && (link.dataset.to ?? link.getAttribute("href")) === `#${section.id}`;
    link.setAttribute("aria-current", isHere ? "location" : "false");
    // On a phone the sections are one row, which scrolls.
    if (isHere) link.parentElement.scrollLeft = link.offsetLeft - link.parentElement.offsetLeft;
  }
}

/* A control by its table or section and its number there, which a later drawing will give it too. */
function numbered(control) {
  const owner = control?.closest("[data-place], .study");
  return owner && [owner.dataset.place ?? "", [...owner.querySelectorAll(CONTROLS)].indexOf(control)];
}

function takePosition(isFirst) {
  const { top, used } = history.state ?? {};
  const target = placeElement(view.place);
  if (top != null) scrollBy(0, topOf(view.place) - top);
  else if (view.place) target.scrollIntoView();
  else scrollTo(0, 0);
  const control = used && placeElement(used[0]).querySelectorAll(CONTROLS)[used[1]];
  if (control) control.focus({ preventScroll: true });
  else if (view.place || !isFirst) focusOn(view.place ? target : current.pane);
}

function focusOn(part) {
  const heading = part.querySelector("h1, h2, summary") ?? part;
  if (!heading.matches("summary")) heading.tabIndex = -1;
  heading.focus({ preventScroll: true });
}

const inFull = (address) => new URL(address, location.href);

/* The address of the view with these parts changed. Filters and folds do not cross to another page. */
function addressWith({ folds = {}, tables = {}, ...parts }) {
  const contract = parts.contract ?? view.contract;
  const isSamePage = !("page" in parts) || (parts.page == null && view.page == null);
  const kept = isSamePage ? view : FIRST_VIEW;
  const cover = current.coverNear(contract, parts.coverage ?? view.coverage);
  return addressOf({
    ...kept, ...parts, study: current.name, contract: cover.contract ?? "", coverage: cover.coverage ?? "",
    folds: { ...kept.folds, ...folds },
    tables: Object.entries(tables).reduce((all, [name, settings]) => withSettings(all, name, settings), kept.tables),
  });
}

/* A link says only what it changes. */
function destination(to) {
  const parts = partsOf(to);
  return parts.study === current.name ? addressWith(parts) : to;
}

/* Goes on to another view, from which Back returns to `control`. */
function visit(address, control, isStaying = false) {
  const used = numbered(control);
  if (!waiting) history.replaceState({ top: topOf(view.place), used }, "");
  const position = isStaying ? { top: topOf(partsOf(address).place), used } : null;
  const isNew = inFull(address).hash !== location.hash;
  history[isNew ? "pushState" : "replaceState"](position, "", inFull(address));
  draw();
}

/* The same, for a choice that leaves the reader in place. */
const adjust = (parts, control) => visit(addressWith(parts), control, true);

const keepPosition = (address) => history.replaceState({ ...history.state, top: topOf(view.place) }, "", address);

/* A change too small for a step in the history: a fold, a table's settings, or the place. */
function amend(parts) {
  if (waiting) return;
  view = { ...view, ...parts };
  keepPosition(inFull(addressOf(view)));
  markSection();
  current.drawTables(view);
}

/* The place is what lies a third of the way down the screen. A table stays it while its heading is in sight,
   and so does a section that the page is too short to bring to the top. */
function followScroll() {
  if (waiting) return;
  const line = innerHeight / 3;
  const passed = [...current.places()].filter(([place, element]) =>
    topOf(place) < line && (!element.matches("details") || (element.open && element.getBoundingClientRect().bottom > line)));
  const isAtEnd = scrollY + innerHeight + 1 >= document.documentElement.scrollHeight;
  const reach = isAtEnd || view.place.startsWith("table/") ? innerHeight : line;
  const stays = view.place && topOf(view.place) >= 0 && topOf(view.place) < reach;
  const place = scrollY < 1 ? "" : stays ? view.place : passed.at(-1)?.[0] ?? "";
  if (place === view.place) keepPosition();
  else amend({ place });
}

function noteFold({ target: fold }) {
  if (waiting || !current.pane.contains(fold)) return;
  const name = current.nameOf(fold);
  const { [name]: isOpen = startsOpen(fold), ...folds } = view.folds;
  if (fold.open === isOpen) return;
  if (fold.open !== startsOpen(fold)) folds[name] = fold.open;
  const owner = (fold.open ? fold : fold.parentElement).closest("[data-place]");
  amend({ folds, place: owner?.dataset.place ?? view.place });
}

/* A link gets its whole address as it is reached, so that it can be copied or opened in another tab. */
function completeLink({ target }) {
  const link = target.closest?.('a[href^="#"]:not(.skip)');
  if (link && current) link.setAttribute("href", destination((link.dataset.to ??= link.getAttribute("href"))));
  return link;
}

for (const reaching of ["pointerover", "focusin"]) document.addEventListener(reaching, completeLink);
document.addEventListener("click", (event) => {
  event.target.closest(".picture")?.classList.toggle("enlarged");
  const link = completeLink(event);
  if (!link || event.ctrlKey || event.metaKey || event.shiftKey || event.altKey) return;
  event.preventDefault();
  visit(link.getAttribute("href"), link, Boolean(link.closest(".choices")));
});
document.querySelector(".skip").addEventListener("click", (event) => {
  event.preventDefault();
  scrollTo(0, 0);
  focusOn(current.pane);
});
document.querySelector(".notices .lost button").addEventListener("click", () => adjust({}));
document.querySelector(".notices .narrowed button").addEventListener("click", () => adjust({ region: "" }));
document.addEventListener("toggle", noteFold, true);
document.addEventListener("keydown", (event) => {
  if (event.key === "Escape") hideTip();
  if (event.key !== "/" || event.target.matches("input, select")) return;
  event.preventDefault();
  current.article.querySelector(".search input")?.focus();
});
window.addEventListener("scroll", () => {
  clearTimeout(scrollTimer);
  scrollTimer = setTimeout(followScroll, SCROLL_REST_MS);
}, { passive: true });
window.addEventListener("popstate", draw);
history.scrollRestoration = "manual";
document.documentElement.classList.add("has-script");
// The other studies too, since printing shows them all.
busy(document.querySelector("main"), () => draw().then(() => Promise.all(studies.map(started))));
