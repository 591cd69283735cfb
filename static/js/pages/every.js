// What every page has: search, the menu of sources, the language links and the notice of stale data.

import { addDays, daysBetween } from "../format.js";
import { attachSearch, loadOnePerPlace } from "../search.js";
import { home } from "../site.js";
import { carryViewAcrossLanguages } from "../view.js";

const search = document.getElementById("search");
const go = ({ path }) => location.assign(`${home}${path}.html`);
attachSearch(search, go, () => true, loadOnePerPlace);
document.addEventListener("keydown", (event) => {
  if (event.key !== "/" || event.target.matches("input[type=search]")) return;
  event.preventDefault();
  search.focus();
});

const menu = document.querySelector(".sources");
if (menu) {
  document.addEventListener("click", ({ target }) => {
    if (!menu.contains(target)) menu.open = false;
  });
  menu.addEventListener("keydown", ({ key }) => {
    if (key !== "Escape") return;
    menu.open = false;
    menu.querySelector("summary").focus();
  });
}

carryViewAcrossLanguages();

const today = new Date().toISOString().slice(0, 10);
for (const notices of document.querySelectorAll("[data-stale-days]")) {
  const { lastDate, staleDays, offSeason } = notices.dataset;
  const age = daysBetween(lastDate, today);
  // As in the build, the days of a publisher's yearly pause do not make it late.
  const days = Array.from({ length: age }, (_, ago) => addDays(today, -ago).slice(5));
  const due = days.filter((day) => !(offSeason && isWithin(day, offSeason.split(" ")))).length;
  const patience = Number(staleDays);
  const state = due > patience ? "stale" : age > patience ? "paused" : "live";
  for (const notice of notices.children) notice.hidden = notice.dataset.when !== state;
}

/** Days of the year such as "05-01"; the period may run over New Year. */
function isWithin(day, [first, last]) {
  return first <= last ? first <= day && day <= last : first <= day || day <= last;
}
