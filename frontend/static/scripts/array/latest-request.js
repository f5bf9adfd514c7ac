// Keeps one request under way. Those asked for meanwhile are dropped, but for the last.
export class LatestRequest {
  #listeners;
  #running = null;
  #waiting = null;

  constructor(listeners) {
    this.#listeners = listeners;
  }

  /** A settled choice cancels what is under way. One made in mid-drag waits, or nothing would ever be shown. */
  ask(url, settled) {
    this.#waiting = { url, settled };
    if (settled) this.#running?.abort();
    if (settled || !this.#running) this.#send();
  }

  async #send() {
    const { url, settled } = this.#waiting;
    const { signal } = (this.#running = new AbortController());
    this.#waiting = null;
    const text = await fetch(url, { signal })
      .then((response) => (response.ok ? response.text() : null))
      .catch(() => null);
    if (signal.aborted) return;
    this.#running = null;
    if (this.#waiting) this.#send();
    if (text === null) this.#listeners.onFailure();
    else this.#listeners.onAnswer(text, settled);
  }
}
