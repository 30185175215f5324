import { messageOf } from "../model/errors.js";

const PROBLEMS: Record<string, string> = {
  ENOENT: "no such file; check the path",
  ENOTDIR: "a part of the path is a file, not a folder; check the path",
  EISDIR: "is a folder; name a file",
  EACCES: "permission denied; give this user access to it",
  EROFS: "the file system is read-only",
  ENOSPC: "the disk is full",
};

/** Why a file could not be used, as a phrase to follow its name. */
export function fileProblem(error: unknown): string {
  return PROBLEMS[(error as NodeJS.ErrnoException).code ?? ""] ?? messageOf(error);
}
