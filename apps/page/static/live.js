// The source of a live page: a running testbed, reached through the API in api.py.

const POLL_MS = 700;
const NO_TOKEN = "This page needs its token. Open the whole address that `halo status` prints.";

export class LiveSource {
  /** The server's hash of its state at the last poll. */
  #stamp = null;
  #lastError = null;

  /** The token comes in the URL's fragment, which a browser never sends. The tab then keeps it. */
  constructor() {
    const given = new URLSearchParams(location.hash.slice(1)).get("token");
    if (given) sessionStorage.setItem("token", given);
    history.replaceState(null, "", location.pathname); // Keep it out of the address bar.
    addEventListener("hashchange", () => location.reload());
    this.token = sessionStorage.getItem("token");
  }

  scene() {
    return this.#call("GET", "scene");
  }

  rules(node) {
    return this.#call("POST", "rules", { node: node.name });
  }

  connect(source, target, units) {
    return this.#call("POST", "lightpaths", { source, target, units });
  }

  release(service) {
    return this.#call("DELETE", `lightpaths/${encodeURIComponent(service.id)}`);
  }

  cut(link) {
    return this.#call("POST", "cuts", { link: link.id });
  }

  repair(links) {
    return this.#call("POST", "repairs", { links: links.map((link) => link.id) });
  }

  /**
   * Poll for ever, and call `changed` whenever anyone has changed the network. `failed` gets each
   * new error, and null when the polls succeed again.
   */
  async watch(changed, failed) {
    while (true) {
      if (!document.hidden) await this.#poll(changed, failed);
      await new Promise((resolve) => setTimeout(resolve, POLL_MS));
    }
  }

  async #poll(changed, failed) {
    try {
      const stamp = await this.#call("GET", "stamp");
      if (stamp !== this.#stamp || this.#lastError) await changed();
      if (this.#lastError) failed(null);
      this.#stamp = stamp;
      this.#lastError = null;
    } catch (error) {
      if (error.message !== this.#lastError) failed(error);
      this.#lastError = error.message;
    }
  }

  async #call(method, path, body) {
    // `fetch` throws on some characters in a header, which would look like a dead server.
    if (!/^[!-~]+$/.test(this.token ?? "")) throw new Error(NO_TOKEN);
    const headers = { Authorization: `Bearer ${this.token}`, "Content-Type": "application/json" };
    const request = { method, headers, body: body && JSON.stringify(body) };
    const response = await fetch(`api/v1/${path}`, request).catch(() => {
      throw new Error("HALO does not answer, so this may be out of date. See `halo status`.");
    });
    if (response.status === 401) throw new Error(NO_TOKEN);
    if (response.status === 204) return null;
    const answer = await response.json();
    if (!response.ok) throw new Error(answer.error);
    return answer;
  }
}
