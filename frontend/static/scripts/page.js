// What the server tells scripts: JSON blocks in the page, and the translations of their strings.
export function readJson(id) {
  return JSON.parse(document.getElementById(id).textContent);
}

export const settings = readJson("page-settings");

export function gettext(message) {
  return settings.messages[message] ?? message;
}

const loading = new Map();

/** Load a classic script once, however often it is asked for. */
export function loadScript(src) {
  if (!loading.has(src)) {
    const script = Object.assign(document.createElement("script"), { src });
    loading.set(src, new Promise((onload, onerror) => Object.assign(script, { onload, onerror })));
    document.head.append(script);
  }
  return loading.get(src);
}

/** An element whose children are nodes or plain text. Nothing given to it is ever parsed as HTML. */
export function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}
