// Sorting and filtering a table of places.

import { locale } from "./format.js";
import { fold } from "./matching.js";
import { element } from "./site.js";

const { compare } = new Intl.Collator(locale, { numeric: true });

function sortBy(table, heading) {
  const column = heading.cellIndex;
  const isName = column === 0;
  // Names start at A, and numbers at the largest.
  const ascending = heading.ariaSort ? heading.ariaSort === "descending" : isName;
  const key = ({ cells }) => (isName ? cells[0].textContent : Number(cells[column].dataset.v));
  const rows = [...table.tBodies[0].rows].map((row) => [key(row), row]);
  rows.sort(([a], [b]) => {
    if (Number.isNaN(a) || Number.isNaN(b)) return Number.isNaN(a) - Number.isNaN(b);
    return (isName ? compare(a, b) : a - b) * (ascending ? 1 : -1);
  });
  table.tBodies[0].append(...rows.map(([, row]) => row));
  for (const other of heading.parentNode.cells) other.removeAttribute("aria-sort");
  heading.ariaSort = ascending ? "ascending" : "descending";
}

export function attachTable(section) {
  const table = section.querySelector("table");
  for (const heading of table.querySelectorAll("th[data-sorts]")) {
    const button = element("button", { type: "button" }, ...heading.childNodes);
    button.addEventListener("click", () => sortBy(table, heading));
    heading.append(button);
  }

  const [text, trend] = section.querySelectorAll(".filter :is(input, select)");
  const names = new Map(
    [...table.tBodies[0].rows].map((row) => [row, fold(row.cells[0].textContent)]),
  );
  function filter() {
    const query = fold(text.value);
    for (const [row, name] of names) {
      const hasTrend = !trend.value || row.querySelector(`.${trend.value}`);
      row.hidden = !(hasTrend && name.includes(query));
    }
    section.querySelector(".no-rows").hidden = [...names.keys()].some((row) => !row.hidden);
  }
  text?.addEventListener("input", filter);
  trend?.addEventListener("input", filter);
}
