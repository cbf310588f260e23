/** Why a cell cannot be read. Returned and not thrown, since a large file may hold a million of them. */
export class InvalidCell {
  /** `fault` continues a sentence whose subject is the value. */
  constructor(readonly fault: string) {}
}
