// An array's rose of detections, the same size at every zoom, and the great circle towards each source.
import { element } from "../page.js";
import { continuous } from "./longitudes.js";

const SVG = "http://www.w3.org/2000/svg";
const ROSE_PX = 330;
const LABEL_RADIUS = 178;

function drawn(tag, attributes, ...children) {
  const made = document.createElementNS(SVG, tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.append(...children);
  return made;
}

function label({ azimuth, label: text }) {
  const [east, north] = [Math.sin, Math.cos].map((part) => part((azimuth * Math.PI) / 180));
  const anchor = Math.abs(east) < 0.2 ? "middle" : east > 0 ? "start" : "end";
  return drawn("text", { x: LABEL_RADIUS * east, y: -LABEL_RADIUS * north, "text-anchor": anchor }, text);
}

export function addRose(group, at, { ofSources, others, bearings }) {
  for (const bearing of bearings) {
    L.polyline(continuous(bearing.path, at[1]), { className: "map-bearing" })
      .bindTooltip(() => element("p", {}, bearing.label), { sticky: true, opacity: 1 })
      .on("click", () => location.assign(bearing.url))
      .addTo(group);
  }
  const html = drawn(
    "svg",
    { viewBox: "-200 -200 400 400", "aria-hidden": true },
    drawn("circle", { r: 165 }),
    drawn("path", { d: others, class: "petals" }),
    drawn("path", { d: ofSources, class: "petals of-sources" }),
    ...bearings.map(label),
  );
  const icon = L.divIcon({ html, className: "map-rose", iconSize: [ROSE_PX, ROSE_PX] });
  L.marker(at, { icon, interactive: false, keyboard: false, zIndexOffset: -1000 }).addTo(group);
}
