// The reader's place. It stays in their browser: the last one they opened, unless they keep one.

import { root } from "./site.js";

// Several sites may share an origin, and with it the storage.
const KEY = `rt-atlas-place:${new URL(root || ".", location).pathname}`;

/** `{ code, kept }`, or null. A browser may refuse storage, and then nothing is remembered. */
export function myPlace() {
  try {
    const stored = JSON.parse(localStorage.getItem(KEY));
    return /^[a-z0-9-]+$/.test(stored.code ?? "") ? stored : null;
  } catch {
    return null;
  }
}

export function setMyPlace(place) {
  try {
    if (place) localStorage.setItem(KEY, JSON.stringify(place));
    else localStorage.removeItem(KEY);
  } catch {
    // The page works without.
  }
}
