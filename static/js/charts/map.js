// A map's measure, its slider through the weeks, and the figures under the pointer.

import { addDays, daysBetween, fill, formatDate, formatNumber, isDate } from "../format.js";
import { element, fetchJson, remembered } from "../site.js";
import { offers, onChoice, press } from "../switch.js";
import { keepView, viewed } from "../view.js";

const loadHistory = remembered(fetchJson);

/** One region's week. `history` has the form that render/overview.py describes. */
function weekOf(history, id, week) {
  const [trends, rs, cases, population, levels] = history.regions[id];
  const load = cases[week] === null || (history.perHead && !population) ? null : cases[week];
  return {
    trend: history.trends[trends[week]],
    r: rs[week] === null ? null : rs[week] / 100,
    cases: cases[week],
    level: history.levels[levels[week]],
    load: load && history.perHead ? (100_000 * load) / population : load,
  };
}

function fillOf(measure, { trend, r, load, level }, { rBreaks, loadBreaks }) {
  const step = (value, breaks) => breaks.filter((limit) => value >= limit).length;
  if (measure === "level") return level;
  if (measure === "load")
    return load === null ? "unknown" : `load${load && 1 + step(load, loadBreaks)}`;
  return measure === "trend" || r === null ? trend : `r${step(r, rBreaks)}`;
}

export function attachMap(section, words) {
  const atlas = section.querySelector(".atlas");
  if (!atlas) return () => {};
  const shapes = [...atlas.querySelectorAll(".map a")];
  const [measures, slider] = [atlas.querySelector(".switch"), atlas.querySelector("input")];
  const [caption, tip] = [atlas.querySelector("output"), atlas.querySelector(".tip")];
  const latestCaption = caption.textContent;
  const dateOf = (week) => addDays(atlas.dataset.lastDate, 7 * (week - slider.max));
  let measure = atlas.dataset.measure;

  async function paint() {
    const history = await loadHistory(atlas.dataset.history);
    const week = slider.valueAsNumber;
    const isLatest = slider.value === slider.max;
    // A shape from the past opens its region's charts at that time.
    const period = `?from=${addDays(dateOf(week), -120)}&to=${addDays(dateOf(week), 60)}`;
    for (const shape of shapes) {
      shape.dataset.fill = fillOf(measure, weekOf(history, shape.dataset.id, week), history);
      shape.setAttribute(
        "href",
        shape.getAttribute("href").split("?")[0] + (isLatest ? "" : period),
      );
    }
    for (const legend of atlas.querySelectorAll(".legend")) {
      legend.hidden = legend.dataset.measure !== measure;
    }
    press(measures, measure);
    const [growing, declining] = history.tallies[week].map((count) => formatNumber(count));
    const date = formatDate(dateOf(week));
    caption.textContent = isLatest ? latestCaption : fill(words.week, { date, growing, declining });
    slider.ariaValueText = date;
  }

  function change() {
    const week = slider.value !== slider.max && dateOf(slider.valueAsNumber);
    keepView({ show: measure !== atlas.dataset.measure && measure, week });
    paint();
  }

  async function point({ target, clientX, clientY }) {
    const shape = target.closest(".map a");
    const history = shape && (await loadHistory(atlas.dataset.history));
    tip.hidden = !shape?.matches(":hover");
    if (tip.hidden) return;
    const week = weekOf(history, shape.dataset.id, slider.valueAsNumber);
    const { trend, r, cases, load, level } = week;
    const lines = [
      level !== "unknown" && words.levels[level],
      r !== null && `R ${formatNumber(r, 2)}`,
      cases !== null && fill(words.cases, { count: formatNumber(cases) }),
      history.perHead && load !== null && fill(words.incidence, { rate: formatNumber(load, 1) }),
    ];
    tip.replaceChildren(
      element("b", {}, shape.getAttribute("aria-label")),
      element("span", { class: `trend ${trend}` }, words.trends[trend]),
      ...lines.filter(Boolean).map((line) => element("span", {}, line)),
    );
    const frame = atlas.getBoundingClientRect();
    tip.style.left = `${Math.min(clientX - frame.left + 14, frame.width - tip.offsetWidth)}px`;
    tip.style.top = `${clientY - frame.top + 18}px`;
  }

  onChoice(measures, (chosen) => {
    measure = chosen;
    change();
  });
  slider.addEventListener("input", paint);
  slider.addEventListener("change", change);
  section.querySelector("[data-wave]")?.addEventListener("click", ({ target }) => {
    [slider.value, measure] = [target.dataset.wave, "trend"];
    change();
    atlas.scrollIntoView({ block: "nearest" });
  });
  // The browser's own tooltip, for readers without scripts, would stand on top of ours.
  for (const shape of shapes) {
    const title = shape.querySelector("title");
    shape.setAttribute("aria-label", title.textContent.replace(/: [^:]*$/, ""));
    title.remove();
  }
  atlas.addEventListener("mousemove", point);
  atlas.addEventListener("mouseleave", () => {
    tip.hidden = true;
  });

  /** Take up the view that the URL holds. */
  return () => {
    const before = [measure, slider.defaultValue].join();
    const weeksBack = isDate(viewed("week")) ? daysBetween(viewed("week"), dateOf(slider.max)) : 0;
    slider.value = slider.max - Math.round(weeksBack / 7);
    measure = offers(measures, viewed("show")) ? viewed("show") : atlas.dataset.measure;
    if (before !== [measure, slider.value].join() || slider.ariaValueText) paint();
  };
}
