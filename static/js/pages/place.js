// A place's page, which the front page will remember.

import { myPlace, setMyPlace } from "../my-place.js";

const code = document.querySelector("[data-place]").dataset.place;
const button = document.getElementById("keep");

function show() {
  const mine = myPlace();
  button.ariaPressed = String(Boolean(mine?.kept && mine.code === code));
}

button.addEventListener("click", () => {
  setMyPlace({ code, kept: button.ariaPressed !== "true" });
  show();
});
if (!myPlace()?.kept) setMyPlace({ code, kept: false });
show();
