// A window on a sheet of traces, moved and stretched by pointer or keyboard.
import { clamp, cover, stamp, timeAt } from "./times.js";

const EDGE_PX = 5;
const tenths = (seconds) => Math.round(10 * seconds) / 10;

export class TimeWindow {
  #sheet;
  #box;
  #options;
  #start;
  #length;
  /** While a pointer is down: what to do with the time that it is at. */
  #follow = null;

  constructor(sheet, options) {
    [this.#sheet, this.#box, this.#options] = [sheet, sheet.querySelector(".window"), options];
    const { span, label } = options;
    const slider = { role: "slider", tabindex: 0, "aria-label": label, "aria-valuemin": 0, "aria-valuemax": span[1] - span[0] };
    for (const [name, value] of Object.entries(slider)) this.#box.setAttribute(name, value);
    this.#show(options.start, options.length);
    this.#box.addEventListener("keydown", (event) => this.#press(event));
    sheet.addEventListener("pointerdown", (event) => event.button === 0 && this.#take(event));
    sheet.addEventListener("pointermove", (event) => this.#move(event));
    sheet.addEventListener("pointerup", (event) => this.#release(event));
    // The browser has taken a touch for scrolling the page.
    sheet.addEventListener("pointercancel", () => this.#release());
  }

  #gripAt(event) {
    const { left, right, width } = this.#box.getBoundingClientRect();
    const reach = event.pointerType === "touch" ? 0 : EDGE_PX;
    const inward = Math.min(reach, width / 4);
    if (event.clientX < left - reach || event.clientX > right + reach) return "outside";
    return event.clientX < left + inward ? "left-edge" : event.clientX > right - inward ? "right-edge" : "inside";
  }

  #take(event) {
    const { span, lengths } = this.#options;
    const [grip, start, end] = [this.#gripAt(event), this.#start, this.#start + this.#length];
    const held = grip === "inside" ? timeAt(event, this.#sheet, span) - start : this.#length / 2;
    const stretched = (length) => clamp(length, ...lengths);
    const edges = {
      "left-edge": (time) => [end - stretched(end - time), stretched(end - time)],
      "right-edge": (time) => [start, stretched(time - start)],
    };
    this.#follow = edges[grip] ?? ((time) => [time - held, this.#length]);
    this.#sheet.setPointerCapture(event.pointerId);
    event.preventDefault();
    this.#box.focus({ preventScroll: true, focusVisible: false });
    if (event.pointerType !== "touch") this.#move(event);
  }

  #move(event) {
    if (this.#follow) this.#set(...this.#follow(timeAt(event, this.#sheet, this.#options.span)), false);
    else this.#sheet.dataset.grip = this.#gripAt(event);
  }

  #release(event) {
    if (!this.#follow) return;
    if (event) this.#move(event);
    this.#follow = null;
    this.#set(this.#start, this.#length, true);
  }

  #press(event) {
    const [start, length, { span }] = [this.#start, this.#length, this.#options];
    const step = Math.max(length / 10, 0.1);
    const moved = {
      ArrowLeft: [start - step, length],
      ArrowRight: [start + step, length],
      ArrowUp: [start, length + step],
      ArrowDown: [start, length - step],
      PageDown: [start - length, length],
      PageUp: [start + length, length],
      Home: [span[0], length],
      End: [span[1], length],
    }[event.key];
    if (!moved || event.altKey || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    this.#set(...moved, !event.repeat);
    if (event.repeat) this.#box.onkeyup = () => this.#set(this.#start, this.#length, true);
  }

  #set(wantedStart, wantedLength, settled) {
    const { span, lengths, onChange } = this.#options;
    const length = clamp(tenths(Math.min(wantedLength, span[1] - span[0] - 0.05)), ...lengths);
    const start = clamp(tenths(wantedStart), span[0], span[1] - length);
    if (!settled && start === this.#start && length === this.#length) return;
    this.#show(start, length);
    onChange(start, length, settled);
  }

  #show(start, length) {
    [this.#start, this.#length] = [start, length];
    const { span } = this.#options;
    cover(this.#box, start, Math.min(start + length, span[1]), span);
    this.#box.setAttribute("aria-valuenow", tenths(start - span[0]));
    this.#box.setAttribute("aria-valuetext", `${stamp(start).slice(11)}, ${length} s`);
  }
}
