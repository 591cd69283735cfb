// The front page of several sources: the reader's place, and the maps' view in the address.

import { myPlace, setMyPlace } from "../my-place.js";
import { keepView, viewed, viewedList } from "../view.js";

// These belong to a source's own map, which stood on this page in release 1.
if (["week", "show", "level"].some(viewed)) {
  const { lead } = document.querySelector("[data-lead]").dataset;
  location.replace(`${lead}/index.html${location.search}`);
}

const diseases = [...document.querySelectorAll(".tabs input")];
const colours = [...document.querySelectorAll(".colouring input")];

function colourBy(value) {
  for (const input of colours) if (input.value === value) input.checked = true;
}

for (const input of diseases) {
  if (viewedList("map").includes(input.value)) input.checked = true;
  input.addEventListener("change", () => {
    const chosen = diseases.filter((each) => each.checked && !each.defaultChecked);
    keepView({ map: chosen.map((each) => each.value).join(",") });
  });
}
for (const input of colours) {
  input.addEventListener("change", () => {
    colourBy(input.value);
    keepView({ colour: input.value.slice(1) });
  });
}
colourBy(`:${viewed("colour")}`);

/** The sentence comes from the place's own page, so the two cannot disagree. */
async function showMyPlace(box, code) {
  const address = `${box.dataset.folder}/${code}.html`;
  const response = await fetch(address).catch(() => null);
  if (!response?.ok) return; // offline, or the site no longer has that place
  const page = new DOMParser().parseFromString(await response.text(), "text/html");
  const [mine, prompt] = box.children;
  const link = mine.querySelector("a");
  link.href = address;
  link.textContent = page.getElementById("saying").textContent;
  mine.lastElementChild.textContent = page.getElementById("dated").textContent;
  [mine.hidden, prompt.hidden] = [false, true];
  mine.querySelector("button").addEventListener("click", () => {
    setMyPlace(null);
    [mine.hidden, prompt.hidden] = [true, false];
    prompt.querySelector("a").focus();
  });
}

const box = document.querySelector(".my-place");
if (box && myPlace()) showMyPlace(box, myPlace().code);
