// What every page has: search, the menu of sources, the language links and the notice of stale data.

import { daysBetween } from "../format.js";
import { attachSearch } from "../search.js";
import { home } from "../site.js";
import { carryViewAcrossLanguages } from "../view.js";

const search = document.getElementById("search");
attachSearch(search, ({ path }) => location.assign(`${home}${path}.html`));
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
for (const notice of document.querySelectorAll("[data-stale-days]")) {
  notice.hidden = daysBetween(notice.dataset.lastDate, today) <= Number(notice.dataset.staleDays);
}
