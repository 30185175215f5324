import type { Receiver } from "../notice.js";
import { type Endpoint, post } from "./http.js";

/** It is posted each event as it is. */
export const webhook = (endpoint: Endpoint): Receiver => ({
  name: "webhook",
  deliver: ({ event }) => post(endpoint, event, { "idempotency-key": encodeURIComponent(event.id) }),
});
