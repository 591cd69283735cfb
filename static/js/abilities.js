// Not a module: those do not load from disk, and this must run before the first paint.
document.documentElement.classList.add(location.protocol === "file:" ? "on-disk" : "js");
