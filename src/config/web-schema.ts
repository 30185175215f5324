import * as z from "zod";

export const isLoopback = (host: string): boolean => /^(localhost|127(\.\d{1,3}){3}|::1)$/i.test(host);

export const WEB_PORT = 8470;

export const webOptions = z
  .strictObject({
    host: z
      .string()
      .regex(/^([\w.-]+|[\da-f]*:[\da-f]*:[\da-f:.]*)$/i, {
        error: "use an address alone, such as 127.0.0.1 or 0.0.0.0",
      })
      .default("127.0.0.1")
      .describe("The address to listen on; any but loopback needs a token"),
    port: z.int().min(0).max(65535).default(WEB_PORT).describe("The port; 0 takes a free one, which is logged"),
    tokenFile: z.string().min(1).optional().describe("A file that holds the token, of 16 characters or more"),
    tokenEnv: z.string().min(1).optional().describe("An environment variable that holds the token"),
    write: z
      .boolean()
      .default(false)
      .describe("Whether whoever can see the dashboard may acknowledge, silence and judge incidents on it"),
    verdicts: z.boolean().default(false).describe("The same, for judging alone"),
  })
  .refine((web) => !(web.tokenFile && web.tokenEnv), { error: "give `tokenFile` or `tokenEnv`, not both" })
  .refine((web) => isLoopback(web.host) || web.tokenFile || web.tokenEnv, {
    path: ["host"],
    error: "an address that others can reach needs a token; give `tokenFile` or `tokenEnv`",
  });

export type WebOptions = z.output<typeof webOptions>;

export const webUrl = (host: string, port: number): string =>
  `http://${host.includes(":") ? `[${host}]` : host}:${port}/`;
