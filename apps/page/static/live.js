// A running testbed, through the page's own API.

const POLL_MS = 700;

export class LiveSource {
  #stamp = null;

  /** The token comes in the address's fragment, which no request carries. The tab then keeps it. */
  constructor() {
    const given = new URLSearchParams(location.hash.slice(1)).get("token");
    if (given) sessionStorage.setItem("token", given);
    history.replaceState(null, "", location.pathname);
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

  /** Call `changed` whenever anyone changes the network, and `failed` once for each bad spell. */
  async watch(changed, failed) {
    for (let trouble = null; ; await new Promise((wake) => setTimeout(wake, POLL_MS))) {
      if (document.hidden) continue;
      try {
        const stamp = await this.#call("GET", "stamp");
        if (stamp !== this.#stamp || trouble) await changed();
        if (trouble) failed(null);
        [this.#stamp, trouble] = [stamp, null];
      } catch (error) {
        if (error.message !== trouble) failed(error);
        trouble = error.message;
      }
    }
  }

  async #call(method, path, body) {
    const stranger = "This page needs its token. Open the whole address that `halo status` prints.";
    if (!/^[!-~]+$/.test(this.token ?? "")) throw new Error(stranger);
    const headers = { Authorization: `Bearer ${this.token}`, "Content-Type": "application/json" };
    const request = { method, headers, body: body && JSON.stringify(body) };
    const response = await fetch(`api/v1/${path}`, request).catch(() => {
      throw new Error("HALO does not answer, so this may be out of date. See `halo status`.");
    });
    if (response.status === 401) throw new Error(stranger);
    if (response.status === 204) return null;
    const answer = await response.json();
    if (!response.ok) throw new Error(answer.error);
    return answer;
  }
}
