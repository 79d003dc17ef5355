/* Printing a region's page: its term sheet on two pages at most, and after it the workings if asked for. */

// The room within the margins that both A4 and Letter have, in mm, less a table's repeated headings.
const [SHEET_WIDTH, SHEET_HEIGHT, MOST_PAGES] = [182, 236, 2];
// What a sheet does without, in turn, until it fits. After the last, its type gets smaller.
const ECONOMIES = ["", "history", "every-year", "every-year schedules", "every-year schedules history"];
const SMALLER = 0.95;
const SMALLEST = 0.3;

function printControls({ contract, running_head }) {
  const button = html("button", { type: "button" }, contract ? "Print the term sheet" : "Print");
  button.addEventListener("click", () => window.print());
  const workings = html("label", {}, html("input", { type: "checkbox", class: "with-workings" }), " with the workings");
  return html("span", { class: "print-controls", "data-head": running_head }, button, Boolean(contract) && workings);
}

function layOutSheet(page, without, zoom) {
  page.dataset.without = without;
  Object.assign(page.style, { zoom, width: `${SHEET_WIDTH / zoom}mm` });
  page.querySelectorAll(".fitted").forEach((element) => element.redraw(true));
}

/* Columns of a page's size break where pages do, so the browser can count them before it prints. */
function countPages(page, zoom) {
  Object.assign(page.style, { height: `${SHEET_HEIGHT / zoom}mm`, columnWidth: page.style.width, columnGap: 0, columnFill: "auto" });
  const count = Math.round(page.scrollWidth / page.clientWidth);
  Object.assign(page.style, { height: "", columnWidth: "" });
  return count;
}

function fitSheet(page) {
  const fits = (without, zoom) => {
    layOutSheet(page, without, zoom);
    return countPages(page, zoom) <= MOST_PAGES;
  };
  if (ECONOMIES.some((without) => fits(without, 1))) return;
  let zoom = SMALLER;
  while (!fits(ECONOMIES.at(-1), zoom) && zoom > SMALLEST) zoom *= SMALLER;
}

window.addEventListener("beforeprint", () => {
  const page = [...document.querySelectorAll(".region-page")].find((each) => each.checkVisibility());
  const controls = page?.querySelector(".print-controls");
  if (!controls) return;
  const root = document.documentElement;
  const folded = [...page.querySelectorAll(".part-years details:not([open])")];
  const place = scrollY;
  folded.forEach((table) => { table.open = true; });
  root.classList.add("printing-region");
  root.style.setProperty("--running-head", `"${CSS.escape(controls.dataset.head)}"`);
  const option = controls.querySelector(".with-workings");
  if (option) fitSheet(page);
  if (!option || option.checked) {
    page.classList.add("is-whole");
    layOutSheet(page, page.dataset.without ?? "", page.style.zoom || 1);
  }
  window.addEventListener("afterprint", () => {
    folded.forEach((table) => { table.open = false; });
    root.classList.remove("printing-region");
    root.style.removeProperty("--running-head");
    page.classList.remove("is-whole");
    page.removeAttribute("style");
    delete page.dataset.without;
    page.querySelectorAll(".fitted").forEach((element) => element.redraw(true));
    scrollTo(0, place);
  }, { once: true });
});
