import { InputError } from "../model/errors.js";
import type { Event } from "../model/event.js";

/** The address of an event's incident on its gateway's dashboard. The notifier's own events have none. */
export type Linker = (event: Event) => string | undefined;

/** In the template, `{gateway}` stands for a gateway's name. */
export function linkerOf(template: string | undefined): Linker {
  if (template === undefined) return () => undefined;
  const urlFor = (gateway: string): URL | undefined => {
    const address = template.replaceAll("{gateway}", encodeURIComponent(gateway));
    return URL.canParse(address) ? new URL(address) : undefined;
  };
  const sample = urlFor("gateway");
  if (!sample || !/^https?:$/.test(sample.protocol))
    throw new InputError("--dashboard must be a URL, such as http://{gateway}.local:8470/");
  if (sample.username || sample.password)
    throw new InputError("--dashboard must hold no token, since every page would show it");
  return ({ gateway, id, incident }) => {
    const url = incident.startsWith(":") ? undefined : urlFor(gateway);
    return url && Object.assign(url, { hash: String(new URLSearchParams({ event: id })) }).href;
  };
}
