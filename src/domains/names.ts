const RESERVED = ["exp", "log", "sqrt", "__proto__"];

/** Hands out names that a model accepts, each once, as close to the user's labels as can be. */
export class Names {
  private readonly taken = new Set(RESERVED);

  claim(label: string): string {
    const base = label
      .normalize("NFC")
      .replace(/[^\p{L}\p{N}_]+/gu, "_")
      .replace(/^(?![\p{L}_])/u, "_");
    let name = base;
    for (let copy = 2; this.taken.has(name); copy++) name = `${base}_${copy}`;
    this.taken.add(name);
    return name;
  }
}
