import { InputError } from "../../support/errors";

const NO_PERMISSION = "permission is denied. Check the permissions of the file and its folder";
const FILE_AS_FOLDER = "a part of the path is a file, not a folder. Check the path";

const CAUSES: Readonly<Record<string, string>> = {
  ENOENT: "there is no such file or folder. Check the path",
  EISDIR: "it is a folder. Give the path of a file",
  ENOTDIR: FILE_AS_FOLDER,
  EEXIST: FILE_AS_FOLDER,
  EACCES: NO_PERMISSION,
  EPERM: NO_PERMISSION,
  EBUSY: "another program is using it. Close it there and try again",
  EROFS: "the disk is read-only. Choose another place",
  ENOSPC: "the disk is full. Free some space or choose another place",
  ENAMETOOLONG: "the name is too long. Choose a shorter one",
};

/** A failure of the file system as an InputError. Any other error is returned as it is. */
export function fileError(error: unknown, action: "read" | "write", path: string): unknown {
  const { code, syscall, message } = (error ?? {}) as NodeJS.ErrnoException;
  if (code === undefined || syscall === undefined) return error;
  return new InputError(`Cannot ${action} ${path}: ${CAUSES[code] ?? message}.`, { cause: error });
}

/** Callers without types pass anything, and Node's own message would not say what was expected. */
export function checkPath(path: unknown, action: "read" | "write"): void {
  if (typeof path === "string" && path !== "" && !path.includes("\0")) return;
  const found = typeof path === "string" ? JSON.stringify(path) : `a value of type ${typeof path}`;
  throw new InputError(`Give the path of a file to ${action}, not ${found}.`);
}
