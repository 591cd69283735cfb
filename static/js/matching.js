// Matching typed text to the names of places, forgiving of accents and their spellings.

const LETTERS = { ß: "ss", ø: "o", ł: "l", đ: "d", æ: "a", œ: "o", ı: "i" };

/** "München", "Muenchen" and "munchen" all become "munchen". */
export function fold(text) {
  return text
    .toLowerCase()
    .normalize("NFKD")
    .replace(/[\p{M}'’]/gu, "")
    .replace(/[ßøłđæœı]/g, (letter) => LETTERS[letter])
    .replace(/([aou])e/g, "$1")
    .replace(/[^\p{L}\p{N}]+/gu, " ")
    .trim();
}

/** How well a folded query fits a folded name: 0 is best, and Infinity not at all. */
export function misfit(query, name) {
  if (name === query) return 0;
  if (name.startsWith(query)) return 1;
  if (query.split(" ").every((word) => ` ${name}`.includes(` ${word}`))) return 2;
  return name.replaceAll(" ", "").includes(query.replaceAll(" ", "")) ? 3 : Infinity;
}
