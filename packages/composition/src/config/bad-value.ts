/** A fault in one value of the config. Whoever knows the value's key turns it into a problem with a place. */
export class BadValue extends Error {
  constructor(
    message: string,
    readonly mend: string,
  ) {
    super(message);
  }
}
