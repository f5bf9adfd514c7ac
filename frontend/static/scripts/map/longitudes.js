// The map repeats sideways, so a longitude has many copies. These choose among them.

/** The copy of a longitude that is closest to another. */
export function nearest(longitude, anchor) {
  return longitude + 360 * Math.round((anchor - longitude) / 360);
}

/** A path of [latitude, longitude] that starts near the anchor and never jumps. */
export function continuous(path, anchor) {
  let previous = anchor;
  return path.map(([latitude, longitude]) => [latitude, (previous = nearest(longitude, previous))]);
}

/** The narrowest bounds round some points: the world is cut at the widest gap between them. */
export function boundsOf(points) {
  const sorted = points.map(([, longitude]) => nearest(longitude, 0)).sort((a, b) => a - b);
  let [west, east] = [sorted[0], sorted.at(-1)];
  for (let i = 1; i < sorted.length; i++) {
    if (sorted[i - 1] + 360 - sorted[i] < east - west) [west, east] = [sorted[i], sorted[i - 1] + 360];
  }
  const latitudes = points.map(([latitude]) => Math.max(-84, Math.min(84, latitude)));
  return L.latLngBounds([Math.min(...latitudes), west], [Math.max(...latitudes), east]);
}
