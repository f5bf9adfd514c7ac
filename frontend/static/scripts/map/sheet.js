// A canvas that remembers which parts of it are taken, and writes a label only where there is room.
import { colour, fontFamily } from "../theme.js";

const overlap = (a, b) => a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;

export class Sheet {
  #taken = [];
  #family = fontFamily();

  constructor(canvas, { x: width, y: height }) {
    Object.assign(canvas, { width: width * devicePixelRatio, height: height * devicePixelRatio });
    Object.assign(canvas.style, { width: `${width}px`, height: `${height}px` });
    Object.assign(this, { width, height, pen: canvas.getContext("2d") });
    this.pen.scale(devicePixelRatio, devicePixelRatio);
    Object.assign(this.pen, { textBaseline: "middle", lineJoin: "round" });
  }

  reserve(box) {
    this.#taken.push(box);
  }

  isFree(box) {
    const inside = box.left >= 0 && box.top >= 0 && box.right <= this.width && box.bottom <= this.height;
    return inside && !this.#taken.some((taken) => overlap(box, taken));
  }

  /**
   * Write at the first free place among `places(width)`, each the [x, y] of the middle of the text's left end.
   * `room` keeps later labels at a distance. Returns whether there was a place.
   */
  write(text, places, { font, token, spacing = 0, room = 1 }) {
    const { pen } = this;
    Object.assign(pen, { font: `${font} ${this.#family}`, letterSpacing: `${spacing}px` });
    const { width } = pen.measureText(text);
    const box = ([x, y], pad) => ({ left: x - pad, right: x + width + pad, top: y - 6 - pad, bottom: y + 6 + pad });
    const place = places(width).find((candidate) => this.isFree(box(candidate, 0)));
    if (!place) return false;
    this.reserve(box(place, room));
    Object.assign(pen, { strokeStyle: colour("--map-land"), lineWidth: 2.5, globalAlpha: 0.7 });
    pen.strokeText(text, ...place);
    Object.assign(pen, { fillStyle: colour(token), globalAlpha: 1 });
    pen.fillText(text, ...place);
    return true;
  }
}

export const square = ({ x, y }, half) => ({ left: x - half, right: x + half, top: y - half, bottom: y + half });

/** The places round a mark: right, left, above and below. */
export const beside = ({ x, y }, gap) => (width) => [
  [x + gap, y],
  [x - gap - width, y],
  [x - width / 2, y - gap - 6],
  [x - width / 2, y + gap + 6],
];
