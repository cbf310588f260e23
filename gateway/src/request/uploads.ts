/** A file that is still arriving from the client. */
export interface IncomingFile {
  readonly filename: string;
  readonly mimeType: string;
  readonly content: AsyncIterable<Buffer>;
}

/** The files of one multipart request. In its variables, each stands as a string that starts with `mark`. */
export interface Uploads {
  readonly mark: string;
  /** Waits for the file with this name in the request's `map`. Files must be taken one at a time, each once. */
  take(name: string): Promise<IncomingFile>;
}

/** An error in a client's upload, found while its files were on their way to a subgraph. */
export class UploadError extends Error {
  constructor(
    readonly code: 'UPLOAD_TOO_LARGE' | 'UPLOAD_INCOMPLETE',
    message: string,
  ) {
    super(message);
  }
}
