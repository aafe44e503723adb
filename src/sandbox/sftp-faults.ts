/** `open` is for reading and `create` for writing; `list` opens a folder and `entries` reads it. */
export type SftpOperationName =
  | 'connect'
  | 'login'
  | 'create'
  | 'write'
  | 'open'
  | 'read'
  | 'close'
  | 'stat'
  | 'list'
  | 'entries'
  | 'remove'
  | 'rename'
  | 'realpath';

export interface SftpOperation {
  name: SftpOperationName;
  /** From the server's root, such as /SIS/a.zip; for a rename, the old path. Empty for connect and login. */
  path: string;
  /** Where a read or write begins. */
  offset?: number;
}

export interface SftpFault {
  /**
   * `fail` answers "failure" and `deny` "permission denied". `stall` never answers, `reset` cuts the connection, and
   * `hang-up` cuts it once the answer is out. `corrupt` alters one byte of a write or read.
   */
  kind: 'fail' | 'deny' | 'stall' | 'reset' | 'hang-up' | 'corrupt';
  /** Whether the fault strikes before (the default) or after the operation takes effect. */
  when?: 'before' | 'after';
}

export interface SftpMisbehaviour {
  /** Operations that are always denied. Forbidding `read` also forbids opening for reading. */
  forbid?: SftpOperationName[];
  /** Called before each operation. */
  fault?(operation: SftpOperation): SftpFault | undefined;
  /** Called once an operation has taken effect and before its answer: the moment at which to take a file away. */
  done?(operation: SftpOperation): void;
}

export function faultFor(misbehaviour: SftpMisbehaviour, operation: SftpOperation): SftpFault | undefined {
  const fault = misbehaviour.fault?.(operation);
  const forbidden = misbehaviour.forbid?.some(
    (name) => name === operation.name || (name === 'read' && operation.name === 'open'),
  );
  return fault ?? (forbidden ? { kind: 'deny' } : undefined);
}
