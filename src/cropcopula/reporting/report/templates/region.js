/* A region's page: its term sheet, and below that the workings. */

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
  const print = printControls(sheet);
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
