import { checkProgram, handTo } from "../../system/event-program.js";
import type { Receiver } from "../notice.js";

export function program(path: string): Receiver {
  checkProgram(path);
  return {
    name: "exec",
    async deliver({ event }): Promise<void> {
      const problem = await handTo(path, event);
      if (problem) throw new Error(problem);
    },
  };
}
