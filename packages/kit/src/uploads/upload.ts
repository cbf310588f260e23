import { buffer } from 'node:stream/consumers';
import { GraphQLScalarType } from 'graphql';
import type { FileUpload } from 'graphql-upload/processRequest.mjs';
import PendingFile from 'graphql-upload/Upload.mjs';
import { badUserInput } from '../errors.js';

/** A file that may still be arriving. */
export type Upload = Promise<FileUpload>;

const notAFile = () => badUserInput('An Upload must be a file of a GraphQL multipart request.');

export const uploadScalar = new GraphQLScalarType<Upload, never>({
  name: 'Upload',
  parseValue(value) {
    if (value instanceof PendingFile) return value.promise;
    throw notAFile();
  },
  parseLiteral() {
    throw notAFile();
  },
  serialize() {
    throw new TypeError('An Upload is input only.');
  },
});

/** The whole file, or null if it is larger than the service's limit. */
export async function readUpload(upload: Upload): Promise<Buffer | null> {
  try {
    return await buffer((await upload).createReadStream());
  } catch (error) {
    const { status, syscall, message } = error as NodeJS.ErrnoException & { status?: number };
    if (status === 413) return null;
    // A failure of the temporary file is ours, and not the sender's.
    throw syscall ? error : badUserInput(`The file did not arrive whole: ${message}`);
  }
}
