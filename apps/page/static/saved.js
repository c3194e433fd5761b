// A plan that saved.py has packed into this very file. Its cuts are only what-ifs.

export class SavedSource {
  #cut = new Set();

  constructor(packed) {
    this.packed = packed;
    this.plan = unpack(packed.scene);
  }

  async scene() {
    return { ...(await this.plan), cut: [...this.#cut] };
  }

  /** A rule comes with a text for each set of cuts that bears on it, the largest set first. */
  async rules(node) {
    const { nodes } = await this.plan;
    const rules = await unpack(
      this.packed.rules[nodes.findIndex(({ name }) => name === node.name)],
    );
    const holds = ([links]) => links.every((link) => this.#cut.has(link));
    return rules.map((rule) => ({ ...rule, text: rule.after.find(holds)?.[1] ?? rule.text }));
  }

  async cut(link) {
    this.#cut.add(link.id);
  }

  async repair(links) {
    for (const link of links) this.#cut.delete(link.id);
  }

  watch() {}
}

function unpack(base64) {
  const bytes = Uint8Array.from(atob(base64), (letter) => letter.charCodeAt(0));
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
  return new Response(stream).json();
}
