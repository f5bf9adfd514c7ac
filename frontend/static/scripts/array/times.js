// Times as the forms hold them, in UTC, and as seconds from 1970.
export const secondsOf = (text) => Date.parse(`${text}Z`) / 1000;

export const stamp = (seconds) => new Date(Math.round(seconds * 1000)).toISOString().replace(/\.?0*Z$/, "");

export const clamp = (value, least, most) => Math.max(least, Math.min(value, most));

/** The time under a pointer, on a sheet that shows a span from edge to edge. */
export function timeAt({ clientX }, sheet, [start, end]) {
  const { x, width } = sheet.getBoundingClientRect();
  return start + clamp((clientX - x) / width, 0, 1) * (end - start);
}

/** Put an SVG rectangle over part of the span. */
export function cover(rectangle, from, to, [start, end]) {
  rectangle.setAttribute("x", `${(100 * (from - start)) / (end - start)}%`);
  rectangle.setAttribute("width", `${(100 * (to - from)) / (end - start)}%`);
}
