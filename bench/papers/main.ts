/** `npm run bench:papers [NAME…]`: each method beside the figures of its paper. */
import { multiFidelity } from "./multi-fidelity.js";
import { printPolicies } from "./policies.js";
import { eigenvalueChart, subspaceCusum } from "./subspace.js";
import { printSection, runNamed } from "./table.js";

runNamed({
  fidelity: () => printSection(multiFidelity()),
  policies: printPolicies,
  eigenvalue: () => printSection(eigenvalueChart()),
  subspace: () => printSection(subspaceCusum()),
});
