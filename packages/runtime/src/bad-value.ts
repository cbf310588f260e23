/** A fault in one value of a config file. Whoever knows where the value stands turns it into a refusal. */
export class BadValue extends Error {
  constructor(
    message: string,
    readonly mend: string,
  ) {
    super(message);
  }
}
