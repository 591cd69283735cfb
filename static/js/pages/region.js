// A region's charts: one period, scale and choice of regions and methods for all of them.

import { attachComparison, loadFigures } from "../charts/compare.js";
import { Period } from "../charts/period.js";
import { draw, whenSeen } from "../charts/plot.js";
import { fullerPeriod, regionFigure } from "../charts/region-figure.js";
import { seasonsFigure } from "../charts/seasons.js";
import { loadTable } from "../charts/series.js";
import { root } from "../site.js";
import { keepView, viewed, viewedList } from "../view.js";

const region = JSON.parse(document.getElementById("region").textContent);
const [look, days, dispersion] = await Promise.all([
  loadFigures(region.path.split("/")[0]),
  loadTable(`${root}data/${region.path}.csv`),
  region.hasDispersion ? loadTable(`${root}data/${region.path}-dispersion.csv`) : null,
]);
region.tables = { days, dispersion, forecast: region.forecast, holidays: region.holidays };

// All charts take the light one's room for labels, so that it does not move and the dates line up.
const light = document.querySelector(".first-chart");
for (const { layout } of light ? Object.values(look.figures) : []) {
  layout.margin.l = Number.parseFloat(getComputedStyle(light).paddingLeft);
}

const view = { logarithmic: viewed("log") === "1", methods: viewedList("methods"), compared: [] };
const seen = new Set();
const period = new Period(region.dates, region.opening, redrawAll);

/** Until the reader chooses a period, a chart that would be empty takes one of its own. */
function figureOf(chart) {
  const name = chart.dataset.figure;
  if (name === "seasons") return seasonsFigure(look, region, view);
  const during = (dates) => regionFigure(name, look, region, { ...view, dates });
  const shared = during(period.dates);
  const own = period.isChosen ? null : fullerPeriod(shared.figure, period.dates);
  const { figure, isEmpty } = own ? during(own) : shared;
  chart.querySelector(".plot-earlier").hidden = !own;
  chart.querySelector(".plot-empty").hidden = !isEmpty;
  return figure;
}

async function redraw(chart) {
  const plot = chart.querySelector(".plot");
  const figure = figureOf(chart);
  const standIn = chart.contains(light) ? light : null;
  standIn?.classList.toggle("outdated", period.isChosen || view.logarithmic);
  const isFirst = !seen.has(chart);
  seen.add(chart); // now, so that a change of view while plotly.js loads is not lost
  await draw(plot, figure, look);
  standIn?.remove();
  if (!isFirst) return;
  plot.on("plotly_doubleclick", () => period.showLast("all"));
  plot.on("plotly_relayout", ({ "xaxis.range[0]": from, "xaxis.range[1]": to }) => {
    if (from && to) period.show(from.slice(0, 10), to.slice(0, 10));
  });
}

function redrawAll() {
  document.body.classList.toggle("comparing", view.compared.length > 0);
  for (const chart of seen) redraw(chart);
}

function attachToggle(button, isOn, changed) {
  button.ariaPressed = String(isOn);
  button.addEventListener("click", () => {
    button.ariaPressed = String(button.ariaPressed !== "true");
    changed(button.ariaPressed === "true");
    redrawAll();
  });
}

attachToggle(document.getElementById("log"), view.logarithmic, (isOn) => {
  view.logarithmic = isOn;
  keepView({ log: isOn && "1" });
});

for (const button of document.querySelectorAll("[data-method]")) {
  const { method } = button.dataset;
  if (view.methods.includes(method)) button.closest("details").open = true;
  attachToggle(button, view.methods.includes(method), (isOn) => {
    view.methods = view.methods.filter((other) => other !== method).concat(isOn ? [method] : []);
    keepView({ methods: view.methods.join(",") });
  });
}

for (const chart of document.querySelectorAll(".chart")) {
  chart.querySelector(".plot").style.height =
    `${look.figures[chart.dataset.figure].layout.height}px`;
  const showAll = () => period.showLast("all");
  chart.querySelector(".plot-empty button")?.addEventListener("click", showAll);
  whenSeen(chart, () => redraw(chart));
}

attachComparison(region.path, (compared) => {
  view.compared = compared;
  redrawAll();
});
