// The period that all of a region's charts show, and its buttons.

import { addDays, daysBetween, isDate } from "../format.js";
import { offers, onChoice, press } from "../switch.js";
import { keepView, viewed } from "../view.js";

export class Period {
  /** `whole` is the first and last date; `opening` the button pressed at first. */
  constructor(whole, opening, changed) {
    this.whole = whole;
    this.changed = changed;
    this.buttons = document.querySelector("[data-switch=range]");
    const [from, to] = [viewed("from"), viewed("to")];
    if (isDate(from) && isDate(to) && from < to) this.#take([from, to], null);
    else this.#takeLast(offers(this.buttons, viewed("range")) ? viewed("range") : opening);
    /** Whether the reader, or the address, has asked for this period. */
    this.isChosen = Boolean(from || viewed("range"));

    onChoice(this.buttons, (days) => this.showLast(days));
    for (const button of document.querySelectorAll("[data-pan]")) {
      button.addEventListener("click", () => this.#pan(Number(button.dataset.pan)));
    }
  }

  showLast(days) {
    this.isChosen = true;
    this.#takeLast(days);
    keepView({ range: days, from: null, to: null });
    this.changed();
  }

  show(from, to) {
    this.isChosen = true;
    this.#take([from, addDays(from, Math.max(7, daysBetween(from, to)))], null);
    keepView({ range: null, from: this.dates[0], to: this.dates[1] });
    this.changed();
  }

  #takeLast(days) {
    const [first, last] = this.whole;
    const length = Math.min(daysBetween(first, last), days === "all" ? Infinity : Number(days));
    this.#take([addDays(last, -length), last], days);
  }

  #take(dates, button) {
    this.dates = dates;
    press(this.buttons, button);
    document.querySelector("[data-pan='-1']").disabled = dates[0] <= this.whole[0];
    document.querySelector("[data-pan='1']").disabled = dates[1] >= this.whole[1];
  }

  #pan(direction) {
    const [from, to] = this.dates;
    const room = direction < 0 ? daysBetween(this.whole[0], from) : daysBetween(to, this.whole[1]);
    const days = direction * Math.min(room, Math.ceil(0.6 * daysBetween(from, to)));
    this.show(addDays(from, days), addDays(to, days));
  }
}
