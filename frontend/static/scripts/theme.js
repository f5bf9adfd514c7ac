// The light and dark themes: the toggle, and the tokens' values for whatever draws without CSS.
import { element } from "./page.js";

const root = document.documentElement;
const systemDark = matchMedia("(prefers-color-scheme: dark)");
const changes = new EventTarget();
const announce = () => changes.dispatchEvent(new Event("change"));
systemDark.addEventListener("change", announce);

export function onThemeChange(listener) {
  changes.addEventListener("change", listener);
}

const colours = new Map();
onThemeChange(() => colours.clear());

/** A colour token such as "--accent", as rgb() or rgba() in the present theme. */
export function colour(token) {
  if (!colours.has(token)) {
    // Only a real property resolves light-dark().
    const probe = root.appendChild(element("span"));
    probe.style.color = `var(${token})`;
    colours.set(token, getComputedStyle(probe).color);
    probe.remove();
  }
  return colours.get(token);
}

export const fontFamily = () => getComputedStyle(document.body).fontFamily;

function toggle() {
  const system = systemDark.matches ? "dark" : "light";
  const theme = (root.dataset.theme ?? system) === "dark" ? "light" : "dark";
  root.dataset.theme = theme;
  // Choosing the system's own theme goes back to following it.
  if (theme === system) delete root.dataset.theme;
  announce();
  try {
    if (theme === system) localStorage.removeItem("theme");
    else localStorage.setItem("theme", theme);
  } catch {
    // Storage is forbidden, so the choice lasts for this page only.
  }
}

export function enhance(button) {
  button.addEventListener("click", toggle);
}
