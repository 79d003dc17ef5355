/* Charts as SVG, drawn at the width that they have. Values come as the texts that the tables show. */

const CHARACTER = 6.4;

function placeOf(text) {
  const [, year, month] = text.match(/^(\d{4})-(\d\d)$/) ?? [];
  return year ? Number(year) + (month - 1) / 12 : numberIn(text);
}

/* Round values that cover `low` to `high`. */
function ticksOver(low, high, count, whole = false) {
  const rough = (high - low || Math.abs(high) || 1) / Math.max(count, 1);
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = Math.max(power * [1, 2, 5, 10].find((size) => size * power >= rough), whole ? 1 : 0);
  const first = Math.floor(low / step + 1e-9);
  const last = Math.max(Math.ceil(high / step - 1e-9), first + 1);
  return Array.from({ length: last - first + 1 }, (_, at) => Number(((first + at) * step).toPrecision(12)));
}

const tickText = (value, suffix = "") =>
  value.toLocaleString("en", { maximumFractionDigits: 8 }).replace("-", "−") + suffix;
const percentOf = (texts) => (texts.some((text) => text.endsWith("%")) ? "%" : "");
const scaleOf = (low, high, from, to) => (value) => from + ((value - low) / (high - low || 1)) * (to - from);
const extent = (values) => values.filter(Number.isFinite)
  .reduce(([low, high], value) => [Math.min(low, value), Math.max(high, value)], [Infinity, -Infinity]);

const resized = new ResizeObserver((entries) => entries.forEach(({ target }) => target.redraw()));

/* Calls `draw` whenever the element has a new width. */
function whenResized(element, draw) {
  let drawnAt = 0;
  element.classList.add("fitted");
  element.redraw = (anyway) => {
    const width = element.clientWidth;
    if (!width || (width === drawnAt && !anyway)) return;
    // Changing the size of what is observed is not allowed while it is being reported.
    resized.unobserve(element);
    draw((drawnAt = width));
    requestAnimationFrame(() => resized.observe(element));
  };
  resized.observe(element);
}

function chartFrame(title, keys, draw) {
  const canvas = html("div", { class: "canvas" });
  whenResized(canvas, (width) => {
    const [height, ...parts] = draw(width);
    const picture = svg("svg", { viewBox: `0 0 ${width} ${height}`, role: "group", "aria-label": title }, parts);
    picture.addEventListener("pointerleave", hideTip);
    canvas.replaceChildren(picture);
  });
  const legend = keys.map(([shape, tone, name]) => html("span", {}, html("i", { class: `${shape} ${tone}` }), name));
  return html("figure", { class: "chart" }, html("figcaption", {}, html("b", {}, title), legend), canvas);
}

/* Lines, bars and points on two axes. Over time, a line breaks where a period is missing. */
function plot({ title, x_title, marks, levels, over_time, from_zero, short }, open) {
  const points = marks.map((mark) => mark.x
    .map((x, at) => ({ x: placeOf(x), y: numberIn(mark.y[at]), at })).filter(({ y }) => Number.isFinite(y)));
  const every = points.flat();
  if (!every.length) return "";
  const [xLow, xHigh] = extent(every.map(({ x }) => x));
  const heights = [...every.map(({ y }) => y), ...levels.map(([, y]) => numberIn(y)), ...(from_zero ? [0] : [])];
  const period = marks[0].x[0]?.length > 4 && over_time ? 1 / 12 : 1;
  const keys = marks.length > 1 ? marks.map(({ shape, tone, name }) => [shape, tone, name]) : [];
  keys.push(...levels.map(([name, y]) => ["dashes", "alarm", `${name}, ${y}`]));

  return chartFrame(title, keys, (width) => {
    const yTicks = ticksOver(...extent(heights), short ? 3 : 5);
    const yTexts = yTicks.map((tick) => tickText(tick, percentOf(marks[0].y)));
    const left = Math.max(44, 10 + CHARACTER * Math.max(...yTexts.map((text) => text.length)));
    const [right, top, bottom] = [width - 14, 8, short ? 112 : 200];
    const room = over_time ? period : 0;
    const xTicks = ticksOver(xLow, xHigh, (right - left) / 75, over_time).filter((x) => x >= xLow - room && x <= xHigh + room);
    const across = scaleOf(xLow - room, xHigh + room, left, right);
    const up = scaleOf(yTicks[0], yTicks.at(-1), bottom, top);
    const thickness = Math.max(0.72 * (across(period) - across(0)), 1);
    const level = (y, kind) => svg("line", { x1: left, x2: right, y1: up(y), y2: up(y), class: kind });
    const line = (own) => svg("path", { d: own.map(({ x, y }, at) =>
      `${at && !(over_time && x - own[at - 1].x > 1.5 * period) ? "L" : "M"}${across(x)} ${up(y)}h0`).join("") });
    const shapes = {
      line,
      dashes: line,
      points: (own) => own.map(({ x, y }) => svg("circle", { cx: across(x), cy: up(y), r: own.length > 300 ? 1.6 : 3 })),
      bars: (own) => own.map(({ x, y }) => svg("rect", {
        x: across(x) - thickness / 2, y: up(Math.max(y, 0)), width: thickness, height: Math.abs(up(y) - up(0)) })),
    };
    const guide = svg("line", { y1: top, y2: bottom, class: "guide", visibility: "hidden" });
    const sensor = svg("rect", { x: left, y: top, width: right - left, height: bottom - top, class: open ? "sensor link" : "sensor" });
    const named = marks.findIndex((mark) => mark.labels.length);
    const nearest = (event) => {
      const x = event.clientX - sensor.ownerSVGElement.getBoundingClientRect().left;
      return (points[named] ?? every).reduce((a, b) => (Math.abs(across(b.x) - x) < Math.abs(across(a.x) - x) ? b : a));
    };
    sensor.addEventListener("pointermove", (event) => {
      const near = nearest(event);
      const there = marks.map((mark, at) => [mark, points[at].find(({ x }) => x === near.x)]).filter(([, point]) => point);
      filled(guide, { x1: across(near.x), x2: across(near.x), visibility: "visible" }, []);
      if (open) return open.show(event.clientX, event.clientY, near.at);
      const rows = named < 0 ? there.map(([mark, { at }]) => [mark.name, mark.y[at]])
        : [[x_title, marks[named].x[near.at]], [marks[0].name, marks[named].y[near.at]]];
      showTip(event.clientX, event.clientY, marks[named]?.labels[near.at] ?? there[0][0].x[there[0][1].at], rows);
    });
    sensor.addEventListener("pointerleave", () => guide.setAttribute("visibility", "hidden"));
    sensor.addEventListener("click", (event) => open?.go(nearest(event).at));
    return [
      bottom + (x_title ? 40 : 22),
      yTicks.map((tick, at) => [level(tick, tick ? "grid" : "axis"),
        svg("text", { x: left - 7, y: up(tick) + 4, "text-anchor": "end" }, yTexts[at])]),
      xTicks.map((tick) => svg("text", { x: across(tick), y: bottom + 16, "text-anchor": "middle" },
        over_time ? String(tick) : tickText(tick, percentOf(marks[0].x)))),
      svg("text", { x: (left + right) / 2, y: bottom + 35, "text-anchor": "middle" }, x_title),
      marks.map(({ shape, tone }, at) => svg("g", { class: `${shape} ${tone}` }, shapes[shape](points[at]))),
      levels.map(([, y]) => svg("g", { class: "dashes alarm" }, level(numberIn(y)))),
      guide,
      sensor,
    ];
  });
}

/* A named row for each rate, with its interval. */
function ranges({ title, labels, values, lower, upper, tones, interval }, open) {
  const keys = lower.some(Boolean) ? [["span", "main", interval]] : [];
  return chartFrame(title, keys, (width) => {
    const most = Math.floor((0.4 * width) / CHARACTER);
    const names = labels.map((label) => (label.length > most ? `${label.slice(0, most - 1)}…` : label));
    const left = 14 + 1.05 * CHARACTER * Math.max(...names.map((name) => name.length));
    const right = width - 66;
    const step = open ? Math.min(Math.max(300 / labels.length, 22), 54) : 22;
    const bottom = step * labels.length + 4;
    const ticks = ticksOver(0, Math.max(extent([...values, ...upper].map(numberIn))[1], 0), (right - left) / 70);
    const across = scaleOf(0, ticks.at(-1), left, right);
    const rows = names.map((name, at) => {
      const y = step * (at + 0.5);
      const row = svg(open ? "a" : "g", { class: `row ${tones[at]}`, href: open?.link(at) },
        svg("rect", { y: y - step / 2, width, height: step, class: "sensor" }),
        svg("text", { y: y + 4, class: "name" }, name),
        Boolean(lower[at]) && svg("line", { x1: across(numberIn(lower[at])), x2: across(numberIn(upper[at])), y1: y, y2: y }),
        Boolean(values[at]) && svg("circle", { cx: across(numberIn(values[at])), cy: y, r: open ? 5.5 : 4 }),
        svg("text", { x: width - 2, y: y + 4, "text-anchor": "end", class: "value" }, values[at] || "no rate"));
      if (open) row.addEventListener("pointermove", (event) => open.show(event.clientX, event.clientY, at));
      return row;
    });
    return [
      bottom + 20,
      ticks.map((tick) => [svg("line", { x1: across(tick), x2: across(tick), y2: bottom, class: tick ? "grid" : "axis" }),
        svg("text", { x: across(tick), y: bottom + 15, "text-anchor": "middle" }, tickText(tick, "%"))]),
      rows,
    ];
  });
}
