/** A fault in what the user gave or has installed. Its message is one line that names the cause. */
export class InputError extends Error {
  override readonly name: string = "InputError";
}

const REASONS: Record<string, string> = {
  ENOENT: "no such file or folder",
  EACCES: "permission denied",
  EISDIR: "is a folder, not a file",
  ENOTDIR: "a part of the path is not a folder",
  EEXIST: "exists and is not a folder",
  ENOSPC: "the disk is full",
  EROFS: "the file system is read-only",
};

/** Runs a file operation, and turns its failure into an InputError that names the path. */
export function onFile<T>(path: string, operation: () => T): T {
  try {
    return operation();
  } catch (error) {
    const { code, syscall, message } = error as NodeJS.ErrnoException;
    if (code === undefined || syscall === undefined) throw error;
    throw new InputError(`${path}: ${REASONS[code] ?? message}`);
  }
}
