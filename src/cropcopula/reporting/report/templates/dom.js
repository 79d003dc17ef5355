/* What the other scripts share. Text reaches the page only as text nodes, never as markup. */

function filled(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (value !== false && value != null) node.setAttribute(name, value);
  }
  node.append(...children.flat(Infinity).filter((child) => child !== false && child != null));
  return node;
}

const html = (tag, attributes = {}, ...children) => filled(document.createElement(tag), attributes, children);
const svg = (tag, attributes = {}, ...children) =>
  filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

/* The `names` in a sentence as code. */
const withCode = (text) => text.split(/`([^`]*)`/).map((part, at) => (at % 2 ? html("code", {}, part) : part));

const PLAIN_LETTERS = { ß: "ss", æ: "ae", œ: "oe", ø: "o", ł: "l", đ: "d", ı: "i" };

/* Only Latin accents go: in other scripts a combining mark tells words apart. */
const folded = (text) => text.normalize("NFKD").toLowerCase().replace(/[\u0300-\u036f]/g, "").replace(/[ßæœøłđı]/g, (letter) => PLAIN_LETTERS[letter]);

/* The number that a text starts with, in the unit in which it is shown. */
const numberIn = (text) => parseFloat(text.replace("−", "-").replace(/[,<]/g, ""));

async function unpack(script) {
  const bytes = Uint8Array.from(atob(script.textContent), (character) => character.charCodeAt(0));
  const stream = new Response(bytes).body.pipeThrough(new DecompressionStream("gzip"));
  return new Response(stream).json();
}

/* Marks `element` as busy until `work` is done. */
async function busy(element, work) {
  element.setAttribute("aria-busy", "true");
  try {
    await work();
  } finally {
    element.removeAttribute("aria-busy");
  }
}

const tip = document.querySelector(".tip");

/* `rows` are pairs of a label and a value; the warning stands before them. */
function showTip(x, y, heading, rows, warning) {
  tip.replaceChildren(
    html("b", {}, heading),
    warning ? html("p", {}, warning) : "",
    html("dl", {}, rows.filter(([, value]) => value).map(([label, value]) => [html("dt", {}, label), html("dd", {}, value)])));
  tip.hidden = false;
  const { offsetWidth: width, offsetHeight: height } = tip;
  const fits = x + 16 + width < document.documentElement.clientWidth;
  tip.style.left = `${Math.max(fits ? x + 14 : x - width - 14, 4)}px`;
  tip.style.top = `${y + 16 + height < innerHeight ? y + 14 : y - height - 14}px`;
}

const hideTip = () => { tip.hidden = true; };
window.addEventListener("scroll", hideTip, { passive: true });
