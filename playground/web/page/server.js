/** @type {{live: boolean, bundled: boolean}} */
export const { live, bundled } = await (await fetch("/page/hello")).json();

// A gateway's token ends with the tab. The playground's key ends with its process, so all tabs may have it.
const store = live ? sessionStorage : localStorage;

/** @param {string} text a key or token, or a link that ends with one */
export function setKey(text) {
  store.setItem("key", text.trim().replace(/^.*#\w+=/, ""));
}

function takeKeyFromLink() {
  if (!/^#(key|token)=/.test(location.hash)) return;
  setKey(location.hash);
  history.replaceState(null, "", location.pathname);
}
takeKeyFromLink();
addEventListener("hashchange", takeKeyFromLink);

export class Refusal extends Error {
  /** @param {string} message @param {number} status which is 0 if there was no answer */
  constructor(message, status) {
    super(message);
    this.status = status;
  }
}

/** @param {string} route @param {RequestInit} init @returns {Promise<any>} */
async function request(route, init) {
  const key = (store.getItem("key") ?? "").replace(/[^!-~]/g, "");
  let response, body;
  try {
    response = await fetch(route, { ...init, headers: { Authorization: `Bearer ${key}` } });
    body = await response.json();
  } catch {
    throw new Refusal(init.method ? "ffb has not answered, so it is not known whether that was done." : "ffb does not answer.", 0);
  }
  if (!response.ok) throw new Refusal(body.error, response.status);
  return body;
}

/** @param {string} route @param {Record<string, string | number | string[]>} [query] @param {number} [patience] in milliseconds */
export function get(route, query = {}, patience = 30_000) {
  const pairs = Object.entries(query).flatMap(([key, values]) => [values].flat().map((value) => [key, String(value)]));
  return request(`/page/${route}?${new URLSearchParams(pairs)}`, { signal: AbortSignal.timeout(patience) });
}

/** @param {string} route @param {unknown} body */
export const post = (route, body) => request(route, { method: "POST", body: JSON.stringify(body) });
