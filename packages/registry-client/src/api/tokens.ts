export type Grant = { readonly role: 'team'; readonly subgraph: string } | { readonly role: 'gateway' };

/** Whoever holds a token. `name` is what the history shows. */
export type Bearer = (Grant | { readonly role: 'admin' }) & { readonly name: string };

export type IssuedToken = Grant & { readonly name: string; readonly createdAt: string };
