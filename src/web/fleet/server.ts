import { once } from "node:events";
import { createServer, type Server } from "node:http";
import { refusalOf } from "../access.js";
import { type FleetView, fleetPage } from "./page.js";

const HEADERS = {
  "Content-Security-Policy": "frame-ancestors 'none'",
  "X-Content-Type-Options": "nosniff",
  "Cache-Control": "no-store",
};

export async function serveFleet(
  view: FleetView,
  host: string,
  port: number,
  token: string | undefined,
): Promise<Server> {
  const server = createServer(({ headers, method, url = "" }, response) => {
    const [, path, query] = /^([^?]*)\??(.*)$/s.exec(url) ?? [];
    const isPage = path === "/" && (method === "GET" || method === "HEAD");
    const refusal =
      refusalOf(headers, token, "the command --token-file") ??
      (isPage ? undefined : { status: 404, message: "There is nothing here; try /.", headers: {} });
    response.writeHead(refusal?.status ?? 200, {
      "Content-Type": `text/${refusal ? "plain" : "html"}; charset=utf-8`,
      ...HEADERS,
      ...refusal?.headers,
    });
    response.end(refusal?.message ?? fleetPage(view, new URLSearchParams(query), Date.now()));
  });
  await once(server.listen(port, host), "listening");
  return server;
}
