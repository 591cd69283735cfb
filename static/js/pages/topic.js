// The charts of a page whose figures the build has filled in.

import { draw, whenSeen } from "../charts/plot.js";
import { fetchJson } from "../site.js";
import { offers, onChoice, press } from "../switch.js";
import { keepView, viewed } from "../view.js";

const look = await fetchJson(document.body.dataset.figures);

for (const chart of document.querySelectorAll(".chart")) {
  const name = chart.dataset.figure;
  const plot = chart.querySelector(".plot");
  const choices = chart.querySelector(".switch");
  let choice = offers(choices, viewed(name)) ? viewed(name) : plot.dataset.choice;
  const figure = () => look.figures[choice === undefined ? name : `${name}:${choice}`];
  const redraw = () => {
    plot.style.height = `${figure().layout.height}px`;
    return draw(plot, figure(), look);
  };

  if (choices) press(choices, choice);
  // A place that is chosen for one chart holds for all that offer it.
  for (const other of document.querySelectorAll(".chart .switch")) {
    if (other.ariaLabel !== choices?.ariaLabel) continue;
    onChoice(other, (value) => {
      if (!offers(choices, value)) return;
      choice = value;
      press(choices, value);
      keepView({ [name]: value });
      redraw();
    });
  }
  plot.style.height = `${figure().layout.height}px`;
  whenSeen(chart, redraw);
}
