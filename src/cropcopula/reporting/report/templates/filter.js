/* What is typed above a table: words that must be in the row, and tests such as `p value < 0.05`. */

const SIGN = /\s*(<=|>=|!=|==?|[<>])\s*/;

const asTyped = (text) => folded(text).replace(/['’ʼ`]/g, "").replaceAll("−", "-")
  .replace(/(?<=\p{L})-(?=\p{L})|[\s_]+/gu, " ").trim();

/* A cell that reads `<0.0001` is less than that. */
const sizeOf = (text) => numberIn(text) * (text.startsWith("<") ? 1 - 1e-9 : 1);

function comparison(sign, value) {
  const bound = /^<?-?[\d,.]+(e-?\d+)?%?$/.test(value) ? sizeOf(value) : NaN;
  const isEqual = (text) => text === value || (!/^\d{4}-/.test(text) && sizeOf(text) === bound);
  // What is not a number, such as a date, compares as text.
  const order = (text) => (Number.isNaN(bound) ? text && text.localeCompare(value) : sizeOf(text) - bound);
  if (sign === "!=") return (text) => !isEqual(text);
  return (text) => (sign.includes("=") && isEqual(text)) || (sign.includes("<") && order(text) < 0) || (sign.includes(">") && order(text) > 0);
}

/* Each term is the `column` that it tests, or null for any, and which texts it `passes`.
   `strays` are the names before a sign that head no column. */
function termsOf(filter, headings, columns) {
  const names = headings.map(asTyped);
  const longestFirst = [...names.keys()].sort((a, b) => names[b].length - names[a].length);
  const [terms, strays] = [[], []];
  const startsWith = (text, start) => `${text} `.startsWith(`${start} `);
  let rest = asTyped(filter.replaceAll("≤", "<=").replaceAll("≥", ">=").replaceAll("≠", "!="));
  const signAfter = (name) => rest.startsWith(name) && rest.slice(name.length).match(new RegExp(`^${SIGN.source}(.*)`));
  while (rest) {
    const column = longestFirst.find((at) => signAfter(names[at]));
    if (column == null) {
      const [word] = rest.match(/^("[^"]*"?|\S+)/);
      const [, stray] = rest.match(new RegExp(`^(\\p{L}[^\\s<>=!]*)${SIGN.source}`, "u")) ?? [];
      if (stray) strays.push(stray);
      terms.push({ column: null, passes: (text) => text.includes(word.replaceAll('"', "")) });
      rest = rest.slice(word.length).trim();
      continue;
    }
    const [, sign, after] = signAfter(names[column]);
    // A value of several words needs no quotes if the column has it.
    const whole = columns[column].plain.filter((text) => text && startsWith(after, text)).sort((a, b) => b.length - a.length)[0];
    const [value] = whole ? [whole] : after.match(/^("[^"]*"?|\S*)/);
    if (value) terms.push({ column, passes: comparison(sign, value.replaceAll('"', "")) });
    rest = after.slice(value.length).trim();
  }
  return { terms, strays };
}
