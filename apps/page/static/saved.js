// The source of a saved page: the plan that saved.py embedded in the HTML file. A cut changes
// nothing but what is drawn.

export class SavedSource {
  #cut = new Set();

  constructor(packed) {
    this.packed = packed;
    this.plan = unpack(packed.scene);
  }

  async scene() {
    return { ...(await this.plan), cut: [...this.#cut] };
  }

  /** Each rule, with the first of its texts whose links are all cut (see what_if.py). */
  async rules(node) {
    const { nodes } = await this.plan;
    const index = nodes.findIndex(({ name }) => name === node.name);
    const rules = await unpack(this.packed.rules[index]);
    const allCut = ([links]) => links.every((link) => this.#cut.has(link));
    return rules.map((rule) => ({ ...rule, text: rule.after.find(allCut)?.[1] ?? rule.text }));
  }

  async cut(link) {
    this.#cut.add(link.id);
  }

  async repair(links) {
    for (const link of links) this.#cut.delete(link.id);
  }

  /** Nobody else can change a saved plan. */
  watch() {}
}

function unpack(base64) {
  const bytes = Uint8Array.from(atob(base64), (letter) => letter.charCodeAt(0));
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
  return new Response(stream).json();
}
