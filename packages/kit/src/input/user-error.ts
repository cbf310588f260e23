export type UserErrorCode = 'INVALID' | 'TAKEN' | 'NOT_FOUND' | 'FORBIDDEN' | 'CONFLICT' | 'BAD_CREDENTIALS';

export interface UserError {
  readonly code: UserErrorCode;
  readonly field: string | null;
  readonly message: string;
}

/** The payload of any mutation that changed nothing. */
export interface UserErrorPayload {
  readonly userErrors: UserError[];
}

export function userError(code: UserErrorCode, field: string | null, message: string): UserErrorPayload {
  return { userErrors: [{ code, field, message }] };
}
