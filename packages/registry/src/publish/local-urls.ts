/**
 * A subgraph in the registry's own process takes a new port at each start. Versions store `local:NAME` for it, so that
 * an old version is still right after a restart, and a restart needs no new one.
 */
export class LocalUrls {
  readonly #local: ReadonlyMap<string, string>;

  constructor(localSubgraphs: Readonly<Record<string, string>>) {
    this.#local = new Map(Object.entries(localSubgraphs).map(([name, url]) => [`local:${name}`, url]));
  }

  toStored(url: string): string {
    return [...this.#local].find(([, actual]) => actual === url)?.[0] ?? url;
  }

  toActual(url: string): string {
    return this.#local.get(url) ?? url;
  }

  withActualUrls(supergraph: string): string {
    return supergraph.replace(
      /(@join__graph\(name: "[\w-]+", url: ")(local:[\w-]+)/g,
      (_, start: string, url: string) => start + this.toActual(url),
    );
  }
}
