/** Wrong usage, configuration or input. The message names the cause and the way out; the command exits with 2. */
export class InputError extends Error {
  override readonly name = "InputError";
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
