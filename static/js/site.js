// Where the site's files are, and fetching them.

/** The way up to the site's root, and to the folder of the page's language. */
export const { root, home } = document.documentElement.dataset;

export async function fetchText(address) {
  try {
    const response = await fetch(address);
    if (!response.ok) throw new Error(`${address}: status ${response.status}`);
    return await response.text();
  } catch (error) {
    reportLoadError();
    throw error;
  }
}

export async function fetchJson(address) {
  return JSON.parse(await fetchText(address));
}

export function reportLoadError() {
  document.getElementById("load-error").hidden = false;
}

/** A function that loads each thing only once, but tries again after a failure. */
export function remembered(load) {
  const known = new Map();
  return (key) => {
    if (!known.has(key)) {
      known.set(key, load(key));
      known.get(key).catch(() => known.delete(key));
    }
    return known.get(key);
  };
}

/** An element whose children are added as nodes or as text, never as HTML. */
export function element(tag, attributes, ...children) {
  const made = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.append(...children);
  return made;
}
