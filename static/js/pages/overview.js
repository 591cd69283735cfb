// The front page and the source pages: a map and a table for each level of regions.

import { attachMap } from "../charts/map.js";
import { offers, onChoice, press } from "../switch.js";
import { attachTable } from "../table.js";
import { keepView, viewed } from "../view.js";

const words = JSON.parse(document.getElementById("map-words").textContent);
const levels = document.querySelector("[data-switch=level]");
const restoreMap = new Map();
for (const section of document.querySelectorAll(".level")) {
  attachTable(section);
  restoreMap.set(section, attachMap(section, words));
}

function show(level) {
  for (const [section, restore] of restoreMap) {
    section.classList.toggle("without-js", level !== undefined && section.dataset.level !== level);
    if (!section.classList.contains("without-js")) restore();
  }
}

onChoice(levels, (level) => {
  keepView({ level });
  show(level);
});
if (offers(levels, viewed("level"))) press(levels, viewed("level"));
show(levels?.querySelector("[aria-pressed=true]").value);
