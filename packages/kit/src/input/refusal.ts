export type UserErrorCode = 'INVALID' | 'TAKEN' | 'NOT_FOUND' | 'FORBIDDEN' | 'CONFLICT' | 'BAD_CREDENTIALS';

export interface UserError {
  readonly code: UserErrorCode;
  readonly field: string | null;
  readonly message: string;
}

/** The payload of any mutation that changed nothing. */
export interface Refused {
  readonly userErrors: UserError[];
}

export function refuse(code: UserErrorCode, field: string | null, message: string): Refused {
  return { userErrors: [{ code, field, message }] };
}
