// A group of buttons of which at most one is pressed.

export function press(group, value) {
  for (const button of group.querySelectorAll("button")) {
    button.setAttribute("aria-pressed", button.value === value);
  }
}

export function offers(group, value) {
  return [...(group?.querySelectorAll("button") ?? [])].some((button) => button.value === value);
}

export function onChoice(group, chosen) {
  group?.addEventListener("click", ({ target }) => {
    const button = target.closest("button");
    if (!button) return;
    press(group, button.value);
    chosen(button.value);
  });
}
