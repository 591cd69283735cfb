// Drawing a figure with Plotly, which is loaded only once a page needs it.

import { remembered, reportLoadError, root } from "../site.js";
import { showLegend } from "./legend.js";

const darkScheme = matchMedia("(prefers-color-scheme: dark)");
// On a touch screen a drag has to scroll the page.
const touchScreen = matchMedia("(pointer: coarse)");

const loadPlotly = remembered(
  () =>
    new Promise((resolve, reject) => {
      const script = document.createElement("script");
      script.src = `${root}static/plotly.min.js`;
      script.onload = () => resolve(window.Plotly);
      script.onerror = () => {
        reportLoadError();
        reject(new Error("plotly.js did not load"));
      };
      document.head.append(script);
    }),
);

/** Users' text for a chart, where Plotly would otherwise read tags and placeholders in it. */
export function plain(text) {
  return text.replace(/[&<>{]/g, (character) => `&#${character.charCodeAt(0)};`);
}

/** A copy with the stylesheet's colours for "var(--blue)", and for "var(--blue/20)" faded. */
function coloured(spec) {
  const style = getComputedStyle(document.documentElement);
  const text = JSON.stringify(spec).replace(/"var\((--[\w-]+)(?:\/(\d+))?\)"/g, (_, name, fade) => {
    const hex = style.getPropertyValue(name).trim();
    const channels = [1, 3, 5].map((at) => Number.parseInt(hex.slice(at, at + 2), 16));
    return `"rgba(${channels},${(fade ?? 100) / 100})"`;
  });
  return JSON.parse(text);
}

/** Plotly fills across unknown days, so a band becomes one closed shape per known stretch. */
function withBrokenBands(traces) {
  return traces.map((upper, index) => {
    const lower = traces[index - 1];
    if (upper.fill !== "tonexty" || !lower?.y || !upper.x) return upper;
    const [x, y] = [[], []];
    let stretch = [];
    for (let day = 0; day <= upper.x.length; day++) {
      if (Number.isFinite(upper.y[day]) && Number.isFinite(lower.y[day])) {
        stretch.push(day);
      } else if (stretch.length) {
        const back = [...stretch].reverse();
        x.push(...stretch.concat(back).map((at) => upper.x[at]), null);
        y.push(...stretch.map((at) => upper.y[at]), ...back.map((at) => lower.y[at]), null);
        stretch = [];
      }
    }
    return { ...upper, x, y, fill: "toself" };
  });
}

/** Draw or redraw; `look` holds the template and locale that the build wrote. */
export async function draw(plot, { data, layout }, look) {
  const Plotly = await loadPlotly();
  const dragmode = touchScreen.matches ? false : (layout.dragmode ?? "zoom");
  const spec = coloured({
    data: withBrokenBands(data),
    layout: { ...layout, dragmode, showlegend: false, template: look.template },
  });
  showLegend(plot, spec.data, layout.showlegend);
  await Plotly.react(plot, spec.data, spec.layout, {
    responsive: true,
    displayModeBar: false,
    showSendToCloud: false,
    showTips: false,
    doubleClick: layout.meta ? false : "reset", // a region's charts zoom out together
    locale: "site",
    locales: { site: { format: look.locale } },
  });
}

/** Call `redraw` when the chart first comes near the screen, and when the theme changes. */
export function whenSeen(chart, redraw) {
  const observer = new IntersectionObserver(
    (entries) => {
      if (!entries.some((entry) => entry.isIntersecting)) return;
      observer.disconnect();
      darkScheme.addEventListener("change", redraw);
      redraw();
    },
    { rootMargin: "2500px" },
  );
  observer.observe(chart);
  chart.querySelector(".save").addEventListener("click", () => saveImage(chart));
}

/** An image leaves its page behind, so it takes the title and the credit with it. */
async function saveImage(chart) {
  const Plotly = await loadPlotly();
  const plot = chart.querySelector(".plot");
  if (!plot.data) return;
  const words = (node) => plain(node.textContent.replace(/\s+/g, " ").trim());
  const title = `${words(document.querySelector("h1"))}: ${words(chart.querySelector("b"))}`;
  const credits = [...document.querySelectorAll(".colophon li")].map(words);
  const layout = {
    ...plot.layout,
    title: {
      text: title,
      subtitle: { text: credits.join("<br>"), font: { size: 10 } },
      x: 0.01,
      y: 0.96,
      yanchor: "top",
    },
    showlegend: chart.querySelector(".key li") !== null,
    legend: { ...plot.layout.legend, y: 0, yanchor: "bottom" },
    margin: { t: 60 + 14 * credits.length, r: 24, b: 60 },
  };
  await Plotly.downloadImage(
    { data: plot.data, layout, config: plot._context },
    {
      format: "png",
      width: 1000,
      height: plot.clientHeight + 180,
      scale: 2,
      filename: `${location.pathname.match(/([\w-]*)(\.html)?$/)[1]}-${chart.dataset.figure}`,
    },
  );
}
