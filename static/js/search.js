// A search field that suggests places, as an ARIA combobox.

import { fold, misfit } from "./matching.js";
import { element, fetchJson, home, remembered } from "./site.js";

const MOST_SUGGESTIONS = 8;

const loadIndex = remembered(() => fetchJson(`${home}figures/places.json`));

function entries(rows, trends) {
  const namesakes = new Map();
  for (const [, name] of rows) namesakes.set(name, (namesakes.get(name) ?? 0) + 1);
  return rows.map(([path, name, about, trend, population, ...otherNames]) => ({
    path,
    name,
    label: namesakes.get(name) > 1 ? `${name} (${about})` : name,
    population,
    about,
    trend,
    trendWords: trend && trends[path.split("/")[0]][trend],
    keys: [name, ...otherNames].map(fold),
    context: fold(`${name} ${about}`),
  }));
}

/** Every region of every source, the larger first. */
export const loadPlaces = remembered(async () => {
  const { places, trends } = await loadIndex();
  return entries(places, trends);
});

/** One entry for each place, however many sources cover it. A district knows its `state`. */
export const loadOnePerPlace = remembered(async () => {
  const { wholes, same, within } = await loadIndex();
  const byPath = new Map(entries(wholes).map((whole) => [whole.path, whole]));
  const rest = (await loadPlaces()).filter(({ path }) => !same[path]);
  return [
    ...[...byPath.values()].sort((a, b) => b.population - a.population),
    ...rest.map((place) => ({ ...place, state: byPath.get(within[place.path]) })),
  ];
});

/** A district has fewer diseases than its state, which therefore follows the best match's namesakes. */
function withState(matches) {
  const { name, state } = matches[0] ?? {};
  if (!state || matches.includes(state)) return matches;
  const namesakes = matches.filter((each) => each.name === name);
  const rest = matches.filter((each) => each.name !== name);
  return [...namesakes, state, ...rest].slice(0, MOST_SUGGESTIONS);
}

function bestMatches(places, text) {
  const query = fold(text);
  if (!query) return places.filter(({ name }) => name.includes(text)).slice(0, MOST_SUGGESTIONS);
  // "munchen city" is settled by what stands under the name, but that alone finds nothing.
  const [firstWord] = query.split(" ");
  const score = ({ keys, context }) =>
    Math.min(
      ...keys.map((key) => misfit(query, key)),
      misfit(firstWord, keys[0]) + misfit(query, context) + 4,
    );
  return places
    .map((place) => [score(place), place])
    .filter(([fit]) => fit < Infinity)
    .sort(([a], [b]) => a - b)
    .slice(0, MOST_SUGGESTIONS)
    .map(([, place]) => place);
}

function suggestion(place, id) {
  const trend = place.trend
    ? element("span", { class: `trend ${place.trend}` }, place.trendWords)
    : "";
  const about = element("small", {}, place.about);
  return element("li", { role: "option", id }, element("b", {}, place.name), about, trend);
}

export function attachSearch(input, chosen, wanted = () => true, load = loadPlaces) {
  const list = element("ul", { role: "listbox", id: `${input.id}-list`, hidden: "" });
  list.ariaLabel = input.ariaLabel;
  input.after(list);
  Object.assign(input, { role: "combobox", ariaAutoComplete: "list", ariaExpanded: "false" });
  input.setAttribute("aria-controls", list.id);
  let matches = [];
  let active = 0;

  function open(isOpen) {
    list.hidden = !isOpen;
    input.ariaExpanded = String(isOpen);
    if (!isOpen) input.removeAttribute("aria-activedescendant");
  }

  function activate(index) {
    if (!matches.length) return;
    active = (index + matches.length) % matches.length;
    for (const [at, option] of [...list.children].entries()) option.ariaSelected = at === active;
    input.setAttribute("aria-activedescendant", list.children[active].id);
  }

  async function suggest() {
    const places = (await load()).filter(wanted);
    const text = input.value.trim();
    matches = text ? withState(bestMatches(places, text)) : [];
    const none = element("li", { role: "option", "aria-disabled": true }, input.dataset.none);
    const options = matches.map((place, index) => suggestion(place, `${list.id}-${index}`));
    list.replaceChildren(...(options.length ? options : [none]));
    open(Boolean(text));
    activate(0);
  }

  function choose(index) {
    if (!matches[index]) return;
    input.value = "";
    open(false);
    chosen(matches[index]);
  }

  // On a slow connection the reader may have typed before this script came.
  let suggesting = input.value ? suggest() : Promise.resolve();
  for (const type of ["input", "focus"]) {
    input.addEventListener(type, () => {
      suggesting = suggest();
    });
  }
  input.addEventListener("blur", () => open(false));
  input.addEventListener("keydown", async (event) => {
    if (!["ArrowDown", "ArrowUp", "Enter", "Escape"].includes(event.key)) return;
    event.preventDefault();
    await suggesting; // a quick typist is ahead of the list of places
    if (event.key === "Escape") open(false);
    else if (list.hidden) suggesting = suggest();
    else if (event.key === "Enter") choose(active);
    else activate(active + (event.key === "ArrowDown" ? 1 : -1));
  });
  list.addEventListener("mousedown", (event) => event.preventDefault()); // keeps the focus
  list.addEventListener("click", ({ target }) => {
    choose([...list.children].indexOf(target.closest("li")));
  });
}
