/* The first screen's picture of the regions: a map where there are outlines, or else their rates in order. */

const SHADES = ["#eef5c4", "#cfeab9", "#8fd2ba", "#4db4c2", "#2585bb", "#24509f", "#14265f"];
const NO_RATE = "#d4d8dc";
const MOST_NAMED = 16;
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };

/* What hovering over and choosing the region at each of `positions` does. */
function opener(study, cover, positions) {
  const link = (at) => study.link(positions[at], cover.contract, cover.coverage);
  return {
    link,
    go: (at, control) => visit(link(at), control),
    show(x, y, at) {
      const region = positions[at];
      const figures = cover.figures.map(([name, texts]) => [name, texts[region]]);
      const blocked = cover.blocked[region] && `Do not use: ${cover.blocked[region]}`;
      showTip(x, y, study.atlas.labels[region], figures, blocked);
    },
  };
}

/* Round values over most of the rates, so that one extreme region does not wash out the rest. */
function shadedRange(rates) {
  const sorted = rates.filter(Number.isFinite).sort((a, b) => a - b);
  const [low, high] = [0.02, 0.98].map((share) => sorted[Math.round(share * (sorted.length - 1))] ?? 0);
  // Never so narrow a scale that like rates look unlike.
  const room = Math.max(0.25 * high - (high - low) / 2, 0);
  return ticksOver(low < 0 ? low : Math.max(low - room, 0), high + room, 7);
}

function shade(depth) {
  const place = Math.min(Math.max(depth, 0), 1) * (SHADES.length - 1);
  const below = Math.min(Math.floor(place), SHADES.length - 2);
  const channel = (step, at) => parseInt(SHADES[step].slice(at, at + 2), 16);
  return `rgb(${[1, 3, 5].map((at) => Math.round(scaleOf(0, 1, channel(below, at), channel(below + 1, at))(place - below)))})`;
}

function regionMap(study, cover) {
  const { labels, map } = study.atlas;
  const open = opener(study, cover, [...labels.keys()]);
  const ticks = shadedRange(cover.values.map(numberIn));
  const depthOf = (region) => scaleOf(ticks[0], ticks.at(-1), 0, 1)(numberIn(cover.values[region]));
  const mapped = [...labels.keys()].filter((region) => map.paths[region]);
  const unit = Math.max(map.width / 520, map.height / 380);
  const hatch = `hatch-${studies.indexOf(study)}`;
  const outline = svg("path", { class: "chosen" });
  const named = (region) => svg("text", {
    x: map.centres[region][0], y: map.centres[region][1], "font-size": 12.5 * unit, class: depthOf(region) > 0.55 ? "on-dark" : null },
    labels[region].slice(0, 20), svg("tspan", { x: map.centres[region][0], dy: "1.3em" }, cover.blocked[region] ? "blocked" : cover.values[region]));
  const picture = svg("svg", {
    viewBox: `0 0 ${map.width} ${map.height}`, tabindex: 0, role: "application", class: mapped.length > 300 ? "fine" : null,
    "aria-label": `Map. ${cover.title}. Arrow keys move between regions, and Enter opens one.` },
    svg("pattern", { id: hatch, width: 5 * unit, height: 5 * unit, patternUnits: "userSpaceOnUse", patternTransform: "rotate(45)" },
      svg("rect", { width: 1.3 * unit, height: 5 * unit, class: "hatching" })),
    mapped.map((region) => svg("path", { d: map.paths[region], fill: cover.values[region] ? shade(depthOf(region)) : NO_RATE, "data-region": region })),
    mapped.filter((region) => cover.blocked[region]).map((region) => svg("path", { d: map.paths[region], fill: `url(#${hatch})`, class: "over" })),
    outline,
    mapped.length <= 9 && mapped.map(named));

  let current = null;
  const point = (region, x, y) => {
    current = region;
    outline.setAttribute("d", map.paths[region] ?? "");
    if (region == null) return hideTip();
    const box = outline.getBoundingClientRect();
    open.show(x ?? box.right, y ?? box.bottom, region);
  };
  const regionOf = ({ target }) => (target.dataset.region ? Number(target.dataset.region) : null);
  picture.addEventListener("pointermove", (event) => point(regionOf(event), event.clientX, event.clientY));
  picture.addEventListener("click", (event) => regionOf(event) != null && open.go(regionOf(event), picture));
  for (const leaving of ["pointerleave", "blur"]) picture.addEventListener(leaving, () => point(null));
  picture.addEventListener("keydown", (event) => {
    if (event.key === "Enter" && current != null) open.go(current, picture);
    if (!ARROWS[event.key]) return;
    event.preventDefault();
    const [east, south] = ARROWS[event.key];
    const [x, y] = map.centres[current] ?? [map.width / 2, map.height / 2];
    const cost = (region) => {
      const [dx, dy] = [map.centres[region][0] - x, map.centres[region][1] - y];
      const ahead = dx * east + dy * south;
      if (current == null) return Math.hypot(dx, dy);
      return ahead > 0 ? ahead + 2 * Math.abs(dx * south + dy * east) : Infinity;
    };
    point(mapped.reduce((best, region) => (cost(region) < cost(best) ? region : best), current ?? mapped[0]));
  });

  const swatch = (colour, text, kind) => html("span", { class: kind }, html("i", { style: `background-color:${colour}` }), text);
  const hasRates = cover.values.some(Boolean);
  const unmapped = labels.length - mapped.length;
  return html("figure", { class: "map" }, html("figcaption", {}, html("b", {}, cover.title)), picture,
    html("div", { class: "map-key" },
      hasRates && html("div", { class: "steps", style: `background-image:linear-gradient(to right,${SHADES})` },
        ticks.map((tick, at) => html("span", {}, html("small", {},
          tickText(tick, percentOf(cover.values)), at === ticks.length - 1 && mapped.some((region) => depthOf(region) > 1) && "+")))),
      hasRates && mapped.some((region) => !cover.values[region]) && swatch(NO_RATE, "no result"),
      cover.blocked.some(Boolean) && swatch("#fff", "blocked", "hatched"),
      unmapped > 0 && html("span", {}, `${unmapped.toLocaleString("en")} without an outline`)));
}

function ratesInOrder(study, cover) {
  const { labels } = study.atlas;
  const rate = (region) => (cover.values[region] ? numberIn(cover.values[region]) : -Infinity);
  const order = [...labels.keys()].sort((a, b) => rate(b) - rate(a) || 0);
  const inOrder = (texts) => order.map((region) => texts[region] ?? "");
  const { title, interval } = cover;
  if (labels.length <= MOST_NAMED) {
    const tones = order.map((region) => (cover.blocked[region] ? "alarm" : "main"));
    const [names, values, lower, upper] = [labels, cover.values, cover.lower, cover.upper].map(inOrder);
    const marked = names.map((name, at) => (tones[at] === "alarm" ? `Blocked: ${name}` : name));
    return ranges({ title, interval, labels: marked, values, lower, upper, tones }, opener(study, cover, order));
  }
  order.reverse();
  const x = order.map((_, at) => String(at + 1));
  const mark = (name, tone, texts, shape = "points") => ({ name, tone, shape, x, y: inOrder(texts), labels: [] });
  const marks = [
    mark("rate", "main", cover.values, "line"),
    mark(`top of the ${interval}`, "pale", cover.upper),
    mark("its bottom", "quiet", cover.lower),
    mark("blocked", "alarm", cover.values.map((text, region) => (cover.blocked[region] ? text : ""))),
  ].filter(({ y }) => y.some(Boolean));
  return plot({ title, x_title: "regions, from the lowest rate up", marks, levels: [], from_zero: true }, opener(study, cover, order));
}
