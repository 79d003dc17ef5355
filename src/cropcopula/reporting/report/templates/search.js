/* Finding a region as people write it: by part of its name, with or without its kind and its state, or by its id. */

const MOST_MATCHES = 8;
const KINDS = new RegExp("\\b(county|co|parish|borough|district|dist|division|province|regency|municipality|" +
  "municipio|departamento|partido|kabupaten|kab|kota|of|de)\\b", "g");
const SHORT_FORMS = { saint: "st", sainte: "ste", fort: "ft", mount: "mt" };

/* Lower-case words, without accents or punctuation. */
const spelled = (text) => asTyped(text).replace(/[^\p{L}\p{M}\p{N}]+/gu, " ").trim();
const squeezed = (text) => text.replace(/\S+/g, (word) => (Object.hasOwn(SHORT_FORMS, word) ? SHORT_FORMS[word] : word)).replaceAll(" ", "");
const withoutKind = (text) => text.replace(KINDS, " ").replace(/ +/g, " ").trim() || text;
const withoutZeros = (id) => id.replace(/^0+(?=\d+$)/, "");

function searchEntry(id, label, name) {
  const state = stateOf(id);
  const written = spelled(name);
  // Some files put the state after the name.
  const bare = withoutKind(spelled(name.replace(/\s*(\([A-Z]{2}\)|(,|\s-)\s*[A-Z]{2})$/, "")));
  return {
    label: folded(label), id: spelled(id), words: spelled(label), state,
    forms: [...new Set([written, bare].flatMap((form) => [form.replaceAll(" ", ""), squeezed(form)]))],
    stateForms: state ? [state.code, state.name].map(spelled) : [],
  };
}

/* How well `typed` names the region, 0 being best; Infinity if it does not. */
function nameRank({ id, words, forms }, typed) {
  const tried = [typed, withoutKind(typed)].flatMap((form) => [form.replaceAll(" ", ""), squeezed(form)]);
  const fits = (test) => forms.some((form) => tried.some((each) => test(form, each)));
  if (withoutZeros(id) === withoutZeros(typed) || fits((form, each) => form === each)) return 0;
  if (fits((form, each) => form.startsWith(each))) return 1;
  return withoutKind(typed).split(" ").every((word) => words.includes(word) || id.startsWith(word)) ? 2 : Infinity;
}

/* The regions that fit, the best first, each with its state if that was typed.
   Where none does, the last words are dropped one by one, and the matches are not `exact`. */
function regionsLike(entries, text) {
  const words = spelled(text).split(" ");
  const [written, typed] = [folded(text).trim(), words.join(" ")];
  const cuts = words.slice(1).map((_, at) => [words.slice(0, at + 1).join(" "), words.slice(at + 1).join(" ")]);
  const ranked = (rankOf) => entries.map((entry, region) => ({ region, ...rankOf(entry) }))
    .filter(({ rank }) => rank < Infinity).sort((a, b) => a.rank - b.rank);
  const matches = ranked((entry) => {
    if (entry.label === written) return { rank: -1 };
    if (!typed) return { rank: entry.label.includes(written) ? 2 : Infinity };
    const { stateForms } = entry;
    const stated = Math.min(stateForms.includes(typed) ? 3 : Infinity, ...cuts.flatMap(([start, end]) => [
      stateForms.includes(end) ? nameRank(entry, start) : stateForms[1]?.startsWith(end) ? nameRank(entry, start) + 1.5 : Infinity,
      stateForms.includes(start) ? nameRank(entry, end) + 1.5 : Infinity]));
    const rank = nameRank(entry, typed);
    return stated < rank ? { rank: stated, state: entry.state.name } : { rank };
  });
  if (matches.length) return { matches, exact: true };
  for (const [start] of cuts.reverse()) {
    const near = ranked((entry) => ({ rank: nameRank(entry, start) ? Infinity : 0 }));
    if (near.length) return { matches: near, exact: false };
  }
  return { matches, exact: true };
}

function offerSearch(box, study) {
  const [input, list] = [box.querySelector("input"), box.querySelector("ul")];
  const { ids, labels, names } = study.atlas;
  let [entries, matches, exact, active] = [null, [], true, 0];

  function show() {
    const options = matches.slice(0, MOST_MATCHES).map(({ region, state }, at) => {
      const remarks = [state, !labels[region].includes(ids[region]) && ids[region]].filter(Boolean);
      const option = html("li", { role: "option", id: `${list.id}/${at}`, "aria-selected": String(at === active) },
        labels[region], remarks.length > 0 && html("small", {}, remarks.join(" · ")));
      option.addEventListener("click", () => choose(region));
      return option;
    });
    const rest = matches.length - options.length;
    const remark = (text) => html("li", { class: "remark" }, text);
    list.replaceChildren(
      !matches.length ? remark("No region has that name or id") : exact ? "" : remark("Only the start of that is known here:"),
      ...options, rest ? remark(`${rest.toLocaleString("en")} more: keep typing`) : "");
    list.hidden = false;
    filled(input, { "aria-expanded": "true", "aria-activedescendant": options[active]?.id ?? "" }, []);
  }

  function search() {
    entries ??= ids.map((id, region) => searchEntry(id, labels[region], names[region]));
    ({ matches, exact } = regionsLike(entries, input.value));
    active = 0;
    show();
  }

  function close() {
    list.hidden = true;
    input.setAttribute("aria-expanded", "false");
  }

  function choose(region) {
    input.value = "";
    close();
    visit(destination(study.link(region)));
  }

  for (const event of ["input", "click"]) input.addEventListener(event, search);
  input.addEventListener("blur", close);
  list.addEventListener("mousedown", (event) => event.preventDefault());
  input.addEventListener("keydown", (event) => {
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    const shown = Math.min(matches.length, MOST_MATCHES);
    if (event.key === "Escape") close();
    if (event.key === "Enter" && !list.hidden && shown) choose(matches[active].region);
    if (!step) return;
    event.preventDefault();
    if (list.hidden) return search();
    active = (active + step + shown) % (shown || 1);
    show();
  });
}
