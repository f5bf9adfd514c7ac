// Recomputes the beam and the f-k plot as the window moves. The form holds the state, and the URL follows it.
import { gettext } from "../page.js";
import { LatestRequest } from "./latest-request.js";
import { secondsOf, stamp } from "./times.js";
import { TimeWindow } from "./time-window.js";

const PARTS = "[id^='window-'], #moves";

/** The back azimuth and slowness that a click on the f-k plot points at, or null beyond its rim. */
function pointedAt({ clientX, clientY }, dial, limit) {
  const rim = dial.querySelector(".edge").getBoundingClientRect();
  const [east, north] = [(2 * (clientX - rim.x)) / rim.width - 1, 1 - (2 * (clientY - rim.y)) / rim.height];
  if (Math.hypot(east, north) > 1) return null;
  return {
    back_azimuth_deg: (((Math.atan2(east, north) * 180) / Math.PI + 360) % 360).toFixed(1),
    slowness_s_km: Number((Math.hypot(east, north) * limit).toPrecision(3)),
  };
}

export function enhance(analysis) {
  const form = document.querySelector("form.filters");
  // What the reader has typed but not applied must not change what the traces were drawn with.
  const query = new URLSearchParams([...form.elements].filter((f) => f.name && f.value).map((f) => [f.name, f.value]));
  const failure = analysis.querySelector("[data-failure]");

  const request = new LatestRequest({
    onAnswer(text, settled) {
      const fresh = new DOMParser().parseFromString(text, "text/html");
      for (const part of fresh.querySelectorAll(PARTS)) document.getElementById(part.id).replaceWith(part);
      failure.hidden = true;
      if (!settled) return;
      history.replaceState(null, "", `?${query.toString().replaceAll("%3A", ":")}`);
      analysis.querySelector("[data-spoken]").textContent = analysis.querySelector(".readouts").innerText;
    },
    onFailure: () => (failure.hidden = false),
  });

  function choose(choices, settled = true) {
    for (const [name, value] of Object.entries(choices)) {
      form.elements[name].value = value;
      if (value === "") query.delete(name);
      else query.set(name, value);
    }
    request.ask(`${analysis.dataset.analysis}?${query}`, settled);
  }

  new TimeWindow(analysis.querySelector("[data-sheet]"), {
    label: gettext("Analysis window"),
    span: [secondsOf(query.get("start")), secondsOf(query.get("end"))],
    start: secondsOf(query.get("time")),
    length: Number(query.get("window_s")),
    lengths: [Number(analysis.dataset.shortestS), Number(analysis.dataset.longestS)],
    onChange: (start, length, settled) => choose({ time: stamp(start), window_s: length }, settled),
  });

  analysis.addEventListener("click", (event) => {
    const dial = event.target.closest("#window-fk .dial");
    const direction = dial && pointedAt(event, dial, query.get("max_slowness_s_km"));
    if (direction) choose(direction);
    if (!event.target.closest("[data-follow-peak]")) return;
    event.preventDefault();
    choose({ back_azimuth_deg: "", slowness_s_km: "" });
  });
}
