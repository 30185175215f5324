/** `npm run bench:papers [NAME…]`: each method beside the figures of its paper. */
import { multiFidelity } from "./multi-fidelity.js";
import { printPolicies } from "./policies.js";
import { eigenvalueChart, subspaceCusum } from "./subspace.js";
import { printSection } from "./table.js";

const experiments: Record<string, () => void> = {
  fidelity: () => printSection(multiFidelity()),
  policies: printPolicies,
  eigenvalue: () => printSection(eigenvalueChart()),
  subspace: () => printSection(subspaceCusum()),
};

for (const name of process.argv.length > 2 ? process.argv.slice(2) : Object.keys(experiments)) {
  if (!Object.hasOwn(experiments, name))
    throw new Error(`no experiment ${name}; use ${Object.keys(experiments).join(", ")}`);
  experiments[name]();
}
