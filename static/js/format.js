// Numbers, dates and messages in the page's language. Dates are ISO strings throughout.

const { lang } = document.documentElement;
export const locale = lang === "en" ? "en-GB" : lang;
const DAY = 86_400_000;
const longDate = new Intl.DateTimeFormat(locale, { dateStyle: "long", timeZone: "UTC" });

export function formatNumber(value, decimals = 0) {
  const digits = { minimumFractionDigits: decimals, maximumFractionDigits: decimals };
  return value.toLocaleString(locale, digits);
}

export function formatDate(date) {
  return longDate.format(new Date(date));
}

export function isDate(text) {
  return /^\d{4}-\d\d-\d\d$/.test(text ?? "") && !Number.isNaN(Date.parse(text));
}

export function addDays(date, days) {
  return new Date(Date.parse(date) + days * DAY).toISOString().slice(0, 10);
}

export function daysBetween(first, last) {
  return Math.round((Date.parse(last) - Date.parse(first)) / DAY);
}

/** Put values into a translated message such as "Week to {date}". */
export function fill(message, values) {
  return message.replace(/\{(\w+)\}/g, (_, name) => values[name]);
}
