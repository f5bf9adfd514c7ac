// Dragging across a sheet with the mouse opens that stretch of time. Buttons and the form do so for everyone else.
import { cover, secondsOf, stamp, timeAt } from "./times.js";

const LEAST_PX = 8;

export function enhance(sheet) {
  const form = document.querySelector("form.filters");
  const span = ["start", "end"].map((name) => secondsOf(form.elements[name].defaultValue));
  const box = sheet.querySelector(".window");
  let first = null;
  const stretch = (event) => [first, event].map((at) => timeAt(at, sheet, span)).sort((a, b) => a - b);

  sheet.addEventListener("pointerdown", (event) => {
    if (event.pointerType !== "mouse" || event.button !== 0) return;
    first = event;
    sheet.setPointerCapture(event.pointerId);
  });
  sheet.addEventListener("pointermove", (event) => first && cover(box, ...stretch(event), span));
  sheet.addEventListener("pointerup", (event) => {
    if (first && Math.abs(event.clientX - first.clientX) >= LEAST_PX) {
      const [start, end] = stretch(event);
      form.elements.start.value = stamp(Math.floor(start));
      form.elements.end.value = stamp(Math.ceil(end));
      form.requestSubmit();
    }
    first = null;
    box.setAttribute("width", 0);
  });
}
