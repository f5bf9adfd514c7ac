// Not a module: it has to run before the first paint, or the page would flash in the wrong theme.
document.documentElement.classList.add("scripted");
try {
  const theme = localStorage.getItem("theme");
  if (theme) document.documentElement.dataset.theme = theme;
} catch {
  // Storage is forbidden, so the system's preference stands.
}
