// The other regions that a reader lays over this one.

import { fill } from "../format.js";
import { attachSearch, loadPlaces } from "../search.js";
import { element, fetchJson, home, remembered, root } from "../site.js";
import { keepView, viewedList } from "../view.js";
import { loadTable } from "./series.js";

const MOST_COMPARED = 4;

export const loadFigures = remembered((source) =>
  fetchJson(`${home}figures/${source}/region.json`),
);

async function load(place) {
  const [days, look] = await Promise.all([
    loadTable(`${root}data/${place.path}.csv`),
    loadFigures(place.path.split("/")[0]),
  ]);
  return { ...place, tables: { days }, look };
}

/** Calls `changed` with the compared regions and their data, whenever they change. */
export async function attachComparison(ownPath, changed) {
  const chips = document.getElementById("compared");
  let places = [];

  function chip(place) {
    const label = fill(chips.dataset.remove, { name: place.name });
    const button = element("button", { type: "button", "aria-label": label }, `${place.label} ×`);
    button.addEventListener("click", () => update(places.filter((other) => other !== place)));
    return button;
  }

  async function update(chosen) {
    places = chosen.slice(-MOST_COMPARED);
    const current = places;
    keepView({ compare: places.map(({ path }) => path).join(",") });
    chips.replaceChildren(...places.map(chip));
    const loaded = await Promise.all(places.map(load));
    if (current === places) changed(loaded);
  }

  const isNew = (place) => place.path !== ownPath && !places.includes(place);
  attachSearch(document.getElementById("compare"), (place) => update([...places, place]), isNew);

  const paths = viewedList("compare");
  if (paths.length) {
    // Only paths that the site lists are fetched, whatever the URL says.
    const known = (await loadPlaces()).filter(isNew);
    await update([...new Set(paths)].flatMap((path) => known.filter((p) => p.path === path)));
  }
}
