// The reader's view, kept in the URL so that it can be shared and survives a change of language.

export function viewed(name) {
  return new URLSearchParams(location.search).get(name);
}

export function viewedList(name) {
  return (viewed(name) ?? "").split(",").filter(Boolean);
}

/** Set parameters; an empty value removes one. */
export function keepView(changes) {
  const url = new URL(location);
  for (const [name, value] of Object.entries(changes)) {
    if (value) url.searchParams.set(name, value);
    else url.searchParams.delete(name);
  }
  url.search = url.search.replaceAll("%2C", ",").replaceAll("%2F", "/");
  history.replaceState(null, "", url);
  carryViewAcrossLanguages();
}

export function carryViewAcrossLanguages() {
  for (const link of document.querySelectorAll(".languages a")) link.search = location.search;
}
